"""An open project, which changes only by commands on its numbered revisions."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple, Self

from hands2midi.errors import InputError
from hands2midi.media.files import write_bytes
from hands2midi.messages import Message
from hands2midi.studio.wording import Wording
from hands2midi.workflows.project.history import History, Step

# Among the things that a change touches, this stands for all of them.
_EVERYTHING = "*"
_CHANGED_ELSEWHERE = Message(
    "That was changed in another tab or program just now, so your change was not made.",
    studio="Look at it as it is now, and try again.",
)


@dataclass(frozen=True, slots=True)
class Command:
    """What a `tab` wants, having seen the revision `base`. One that is sent twice is made once."""

    id: str
    tab: str
    base: int
    kind: str
    notes: list[int]
    value: Any

    @classmethod
    def from_json(cls, sent: Any) -> Self:
        try:
            notes = [int(note) for note in sent.get("notes", ())]
            names = str(sent["id"]), str(sent["tab"])
            return cls(*names, int(sent["base"]), str(sent["kind"]), notes, sent.get("value"))
        except (AttributeError, KeyError, TypeError, ValueError, OverflowError) as error:
            raise InputError("The request is not a command. Load the page again.") from error


class _Made(NamedTuple):
    revision: int
    tab: str
    touched: set[str]


class Document(ABC):
    """`stamp` grows whenever there is something new to show, which a change is not alone in."""

    history: History

    def __init__(self, key: str, path: Path, wording: Wording) -> None:
        self.id, self.path, self.wording = key, path, wording
        self.stamp, self.lock = 0, threading.RLock()
        self._made: list[_Made] = []
        self._outcomes: dict[str, dict[str, Any]] = {}
        self._on_disk = self._file_state()
        self._load()

    @abstractmethod
    def _load(self) -> None:
        """Read the file."""

    @abstractmethod
    def _step(self, command: Command) -> Step:
        """What a command comes to, as things stand now."""

    @abstractmethod
    def _touched(self, change: dict[str, Any]) -> set[str]:
        """Names for all that a change concerns. Two changes that share none cannot clash."""

    @abstractmethod
    def _become(self, history: History) -> None:
        """Work out what this history leads to, `_save` that, and only then show it."""

    @abstractmethod
    def _shown(self, since: int | None) -> dict[str, Any]:
        """What the page shows, of which it has what it got with the stamp `since`."""

    @property
    @abstractmethod
    def name(self) -> str:
        """As the library lists it."""

    def view(self, since: int | None = None) -> dict[str, Any]:
        with self.lock:
            self.follow_the_file()
            history = self.history
            own = {"id": self.id, "name": self.name, "file": str(self.path), "stamp": self.stamp}
            steps = {"revision": history.revision, "undo": len(history.undo)}
            return own | steps | {"redo": len(history.redo)} | self._shown(since)

    def run(self, command: Command) -> dict[str, Any]:
        """Returns what was done, as `said`, or why not, as `error`."""
        with self.lock:
            if command.id not in self._outcomes:
                try:
                    self._outcomes[command.id] = {"said": self._run(command)}
                except Exception as error:
                    self._outcomes[command.id] = {"error": self.wording.of_error(error)}
            return self._outcomes[command.id]

    def _run(self, command: Command) -> str:
        self.follow_the_file()
        history = self.history
        unseen = [m for m in self._made if m.revision > command.base and m.tab != command.tab]
        if command.kind in ("undo", "redo"):
            numbers = history.undo if command.kind == "undo" else history.redo
            if unseen:
                raise InputError(_CHANGED_ELSEWHERE)
            if not numbers:
                return f"There is nothing to {command.kind}."
            step = history.steps[numbers[-1]]
            after = history.undone() if command.kind == "undo" else history.redone()
            said = f"{'Put back' if step.out else 'Undone'}: {step.label}."
        elif command.kind in ("take out", "put back"):
            if not isinstance(command.value, int) or not 0 <= command.value < len(history.steps):
                raise InputError("The history has no such step.")
            step = history.steps[command.value]
            said = f"{'Put back' if command.kind == 'put back' else 'Taken out'}: {step.label}."
            if step.out == (command.kind == "take out"):
                return said
            after = history.switched(command.value)
        else:
            step = self._step(command)
            after, said = history.after(step), f"{step.label}."
        touched = self._touched(step.change)
        if any(made.touched & {*touched, _EVERYTHING} for made in unseen):
            raise InputError(_CHANGED_ELSEWHERE)
        self._commit(after, command.tab, touched)
        return said

    def make(self, *steps: Step) -> None:
        """Make steps that come from no tab."""
        with self.lock:
            if steps:
                touched = {name for step in steps for name in self._touched(step.change)}
                self._commit(reduce(History.after, steps, self.history), "", touched)

    @property
    def latest_stamp(self) -> int:
        """Without waiting for the lock. If the file has changed, it is one that no page has."""
        return self.stamp if self._file_state() in (None, self._on_disk) else -1

    def _commit(self, history: History, tab: str, touched: set[str]) -> None:
        self._become(history)
        self.history = history
        self._made.append(_Made(history.revision, tab, touched))
        self.stamp += 1

    @contextmanager
    def changing(self) -> Iterator[None]:
        """For a change of what is shown that is no step of the history."""
        with self.lock:
            yield
            self.stamp += 1

    def _save(self, content: bytes) -> None:
        write_bytes(self.path, content)
        self._on_disk = self._file_state()

    def _file_state(self) -> tuple[int, int] | None:
        try:
            status = self.path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size

    def follow_the_file(self) -> None:
        """Another studio, or an editor, may have saved it. A file that is gone is written anew."""
        with self.lock:
            if (state := self._file_state()) in (None, self._on_disk):
                return
            revision = self.history.revision + 1
            self._load()
            self.history = replace(self.history, revision=max(revision, self.history.revision))
            self._made.append(_Made(self.history.revision, "", {_EVERYTHING}))
            self._on_disk, self.stamp = state, self.stamp + 1
