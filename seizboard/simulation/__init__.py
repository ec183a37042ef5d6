"""Seeded recordings with known truth, one case for each method."""
