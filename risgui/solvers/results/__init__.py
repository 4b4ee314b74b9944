"""What a run returns: the phases of both slots, and the figures computed from them."""
