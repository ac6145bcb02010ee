"""From performed seconds to beats, bars and values."""
