"""Channels from rays through a scene. Sionna RT traces them, in a process of its own."""
