"""Painted strips of keyboard with hands on them, from which the strip network learns."""
