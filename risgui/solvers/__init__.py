"""Methods that choose the phases, and the proof of how good they can be."""
