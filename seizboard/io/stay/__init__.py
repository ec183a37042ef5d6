"""The files of one patient's stay, read as one recording."""
