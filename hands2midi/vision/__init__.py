"""What the camera shows: the keyboard, the sync and the hands."""
