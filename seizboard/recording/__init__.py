"""Reading recordings, their channels and marks, and filtering them in blocks."""
