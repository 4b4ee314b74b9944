"""The tabs that average over draws: Sweep and Compare."""
