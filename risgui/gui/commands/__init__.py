"""The command line that reproduces what the window shows. Nothing here needs Qt."""
