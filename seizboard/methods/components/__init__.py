"""Choosing neonatal ICA components by Ω and SVF (Faul et al.)."""
