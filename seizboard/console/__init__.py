"""What a command builds on: options from Params, and printing."""
