"""Find both hands in the video and follow them through time."""
