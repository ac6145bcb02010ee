"""The batch command: pair a folder's takes, and split them side by side."""
