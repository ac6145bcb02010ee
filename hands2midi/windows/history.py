"""Undo, and the question before quitting, for any immutable state."""


class History[State]:
    """The present state, those before it, and the one that was last saved."""

    def __init__(self, state: State) -> None:
        self.now = state
        self.saved: State | None = None
        self._opened = state
        self._past: list[State] = []
        self._warned_at: State | None = None

    def change(self, state: State, *, continuing: bool = False) -> None:
        """Move to a new state. One that is `continuing` a drag is undone with the drag."""
        if not continuing:
            self._past.append(self.now)
        self.now = state

    def undo(self) -> str:
        if not self._past:
            return "Nothing to undo."
        self.now = self._past.pop()
        return "Undone."

    def may_quit(self) -> bool:
        """False the first time that it is asked with unsaved changes."""
        kept = self._opened if self.saved is None else self.saved
        if self.now is kept or self.now is self._warned_at:
            return True
        self._warned_at = self.now
        return False


UNSAVED = "There are unsaved changes. Press S to save, or Q again to quit without saving."
