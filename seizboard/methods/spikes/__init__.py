"""The spike channel, by constrained ICA (Phlypo et al.)."""
