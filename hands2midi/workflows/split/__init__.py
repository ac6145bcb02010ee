"""The split command: from a take's files to each note's hand."""
