"""Controls and dialogs that the whole window uses."""
