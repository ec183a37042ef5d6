"""The plots that views share. Each is built once and then updated in place."""
