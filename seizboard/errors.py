"""The one error that seizboard raises for input it cannot use."""


class SeizboardError(ValueError):
    """Input that cannot be used. The message names the cause and the cure."""
