"""The command line that repeats what the window shows. Nothing here needs Qt."""
