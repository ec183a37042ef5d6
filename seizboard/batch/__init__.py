"""Saved settings over many recordings, in local processes or on a Dask cluster."""
