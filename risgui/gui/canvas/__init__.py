"""The network from above, where nodes are dragged."""
