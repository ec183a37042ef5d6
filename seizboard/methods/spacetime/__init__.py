"""Space-time ICA with Lempel-Ziv curves (James, Abásolo & Gupta)."""
