"""Pictures and sound: the overlay, and takes rendered from notes."""
