"""A writer for each format of a score."""
