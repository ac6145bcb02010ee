"""Training of the music model: its data, its examples and its network."""
