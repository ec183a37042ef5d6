"""One reader for each format. Each says what its file holds, and leaves judging that to others."""
