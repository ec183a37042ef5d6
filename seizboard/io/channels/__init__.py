"""From a file's labels to named, typed channels."""
