"""Sliders, buttons and escaped HTML."""
