"""The score as it is written: voices, clefs, spelling and signs."""
