"""What a method's view builds on: plots, widgets and the frame of a page."""
