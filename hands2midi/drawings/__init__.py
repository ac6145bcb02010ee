"""Drawings read as voices of microtonal notes."""
