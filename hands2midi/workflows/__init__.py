"""Whole jobs. Only here are the other packages chained together."""
