"""Fingering: the lattice search, the player's hand, and the piano's costs."""
