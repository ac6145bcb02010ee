"""The tab command: arrange notes for a neck, and write the tablature."""
