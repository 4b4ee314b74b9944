"""Reading and writing: scenarios, channels, tables, figures and checkpoints."""
