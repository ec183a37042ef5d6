"""Tracking a seizure's scalp topography (Hesse & James)."""
