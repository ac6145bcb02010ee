"""Reading and writing files: video, sound, MIDI, tables and models."""
