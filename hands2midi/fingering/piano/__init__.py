"""Piano fingers: those to use, and those that were seen."""
