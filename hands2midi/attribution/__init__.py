"""Decide which hand played each note."""
