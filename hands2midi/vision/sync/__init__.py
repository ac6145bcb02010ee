"""Map MIDI time to video time."""
