"""A writer for each format of tablature."""
