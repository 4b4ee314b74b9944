"""Running a method: to its end, step by step, or in the window's child process."""
