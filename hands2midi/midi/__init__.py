"""MIDI files: their bytes, their parts, and the layouts that other programs want."""
