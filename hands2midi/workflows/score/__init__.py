"""From a performance to a piano score."""
