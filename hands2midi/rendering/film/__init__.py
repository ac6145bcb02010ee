"""A take as a finished video: its footage under falling notes."""
