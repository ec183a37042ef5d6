"""What a method builds on: parameters, cached stages and a result."""
