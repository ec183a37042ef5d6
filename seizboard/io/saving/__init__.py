"""Writing a file whole or not at all, and never over a recording."""
