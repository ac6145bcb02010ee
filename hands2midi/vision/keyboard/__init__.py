"""Key geometry, and finding it in pictures."""
