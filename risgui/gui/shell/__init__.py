"""The main window, and its menus, toolbar and file actions."""
