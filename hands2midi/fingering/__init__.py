"""Fingering: the lattice search and the player's hand, for the piano and for necks."""
