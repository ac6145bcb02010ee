"""Cameras and MIDI ports, and the decision that cannot wait."""
