"""What the methods' simulated cases are built from."""
