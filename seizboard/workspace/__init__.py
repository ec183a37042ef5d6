"""A person's work: settings, marks and verdicts, and the file that keeps them."""
