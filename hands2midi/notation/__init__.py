"""From performed notes to notation, and a writer for each format."""
