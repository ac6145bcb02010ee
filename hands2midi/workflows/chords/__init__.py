"""The chords command: name the chords, and write a sheet of them."""
