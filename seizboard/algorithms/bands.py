"""A range of frequencies."""

# Its lower and upper edge, in hertz.
Band = tuple[float, float]
