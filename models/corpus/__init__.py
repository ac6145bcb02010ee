"""Scores in four formats, read into one kind of table for training."""
