"""Seizure marks, from annotations and from tables beside a recording."""
