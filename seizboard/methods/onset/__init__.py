"""Onset times and the onset zone (Graef et al.)."""
