"""A project file: all that a user has decided about one take."""
