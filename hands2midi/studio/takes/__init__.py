"""An open take: its state, the commands that change it, and how it is shown."""
