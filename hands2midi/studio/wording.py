"""Messages as the page takes them: a cause, a remedy of the studio's, and no folders."""

import logging
import os
import re
from collections.abc import Iterable
from pathlib import Path

from hands2midi.errors import Hands2MidiError
from hands2midi.messages import Message

_FAULT = Message("This is a fault in hands2midi.", studio="The terminal says more.")


class Wording:
    """Knows the folders of the files in use, and names those files without them."""

    def __init__(self) -> None:
        self._folders: frozenset[str] = frozenset()

    def hide(self, *folders: Path) -> None:
        named = {f"{folder}{os.sep}" for folder in folders if folder.is_absolute() and folder.name}
        self._folders |= named

    def of(self, message: str) -> dict[str, str]:
        cause, remedy = (
            (message.cause, message.studio) if isinstance(message, Message) else (message, "")
        )
        if folders := sorted(self._folders, key=len, reverse=True):
            cause = re.sub("|".join(map(re.escape, folders)), "", cause)
        return {"cause": cause, "remedy": remedy}

    def of_all(self, messages: Iterable[str]) -> list[dict[str, str]]:
        return [self.of(message) for message in dict.fromkeys(messages)]

    def of_error(self, error: Exception) -> dict[str, str]:
        """The page must hear of a bug too, or it would wait for ever."""
        if isinstance(error, Hands2MidiError):
            return self.of(error.args[0])
        logging.getLogger(__name__).error("The studio met a fault", exc_info=error)
        return self.of(_FAULT)


def sentence(worded: dict[str, str]) -> str:
    return f"{worded['cause']} {worded['remedy']}".strip()
