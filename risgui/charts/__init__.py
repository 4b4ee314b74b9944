"""Descriptions of charts, which need no Qt, and the code that draws them for print."""
