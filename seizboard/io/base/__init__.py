"""What every reader shares: limits, decoding, times and units."""
