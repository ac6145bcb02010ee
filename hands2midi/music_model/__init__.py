"""The network that reads music from a performance: meter, beats, values and ornaments."""
