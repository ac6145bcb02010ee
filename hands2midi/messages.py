"""A message whose remedy depends on where it is read: in a terminal, or in the studio."""

from typing import Self


class Message(str):
    """As text, it is the `cause` followed by the remedy for the command line.

    So it goes wherever a sentence does: into an error, or among a result's warnings. A message
    that names an option must be one of these, since the studio has fields instead.
    """

    cause: str
    terminal: str
    studio: str

    def __new__(cls, cause: str, terminal: str = "", studio: str = "") -> Self:
        message = super().__new__(cls, f"{cause} {terminal}".strip())
        message.cause, message.terminal, message.studio = cause, terminal, studio
        return message

    def __getnewargs__(self) -> tuple[str, str, str]:  # type: ignore[override]
        return self.cause, self.terminal, self.studio

    def after(self, words: str) -> Message:
        """With these words before its cause."""
        return Message(f"{words} {self.cause}", self.terminal, self.studio)
