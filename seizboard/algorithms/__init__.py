"""The numerical core: arrays in, arrays or frozen dataclasses out."""
