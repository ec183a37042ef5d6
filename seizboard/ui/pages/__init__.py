"""The frame of a page: the EEG, the answer and the review."""
