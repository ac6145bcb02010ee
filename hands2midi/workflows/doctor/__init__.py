"""The `doctor` job: try each part on this computer, and say what to do about a failure."""
