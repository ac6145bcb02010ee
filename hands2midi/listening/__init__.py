"""What can be heard, or felt at the wrist: notes, chords and strumming tempo."""
