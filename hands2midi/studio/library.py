"""The projects that the studio knows, any number of which may be open."""

import gc
import hashlib
import os
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from hands2midi.errors import Hands2MidiError, InputError, OutputError
from hands2midi.media.files import make_folder, write_bytes
from hands2midi.media.names import unused
from hands2midi.media.text import read_json, write_json
from hands2midi.messages import Message
from hands2midi.studio.cards import card_of, is_drawing
from hands2midi.studio.document import Document
from hands2midi.studio.drawing import DrawingDocument
from hands2midi.studio.takes.take import Take
from hands2midi.studio.wording import Wording
from hands2midi.studio.workers import Workers
from hands2midi.workflows.project.drawing import DrawingProject
from hands2midi.workflows.project.file import SUFFIX, Project

VERSION = 1


@contextmanager
def _uncollected() -> Iterator[None]:
    """A long take is a few hundred thousand objects that stay. Searching them for garbage would
    double the time to open it, and hold up an edit now and then."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


class Library:
    """Those in `projects/`, and those elsewhere that were opened once. `library.json` has the paths
    of the latter, the cards of all, and whatever else the studio `remembers`."""

    def __init__(self, folder: Path, wording: Wording, workers: Workers) -> None:
        self.folder, self._wording, self._workers = folder, wording, workers
        self._own, self._pictures = folder / "projects", folder / "pictures"
        self._lock, self._opening = threading.RLock(), defaultdict[str, Any](threading.Lock)
        self._open: dict[str, Document] = {}
        for each in (self._own, self._pictures):
            make_folder(each)
        wording.hide(folder, self._own)
        self._index = self._read_index()

    def _read_index(self) -> dict[str, Any]:
        """A damaged one is put aside, since the projects themselves are what counts."""
        blank: dict[str, Any] = {"version": VERSION, "elsewhere": [], "cards": {}, "remembered": {}}
        if not (path := self.folder / "library.json").exists():
            return blank
        with suppress(InputError):
            index = blank | read_json(path, kind="library", newest=VERSION)
            if all(isinstance(index[name], type(usual)) for name, usual in blank.items()):
                return index
        path.replace(unused(self.folder, "library, unreadable.json"))
        return blank

    def _save_index(self) -> None:
        with self._lock, suppress(OutputError):  # It only saves looking things up again.
            write_json(self.folder / "library.json", self._index)

    def remembered(self, name: str, usual: Any) -> Any:
        value = self._index["remembered"].get(name)
        return value if isinstance(value, type(usual)) else usual

    def remember(self, name: str, value: Any) -> None:
        with self._lock:
            self._index["remembered"][name] = value
            self._save_index()

    def _id_of(self, path: Path) -> str:
        """That of a project in the studio's own folder outlives a move of that folder."""
        place = path.name if path.parent == self._own else path
        return hashlib.sha256(os.fsencode(place)).hexdigest()[:12]

    def paths(self) -> dict[str, Path]:
        """By their ids."""
        elsewhere = (Path(str(path)) for path in self._index["elsewhere"])
        found = (*self._own.glob(f"[!.]*{SUFFIX}"), *filter(Path.is_file, elsewhere))
        return {self._id_of(path): path for path in found}

    def add(self, path: Path) -> str:
        """List a project where it lies. Returns its id."""
        self._wording.hide(path.parent)
        with self._lock:
            if path.parent != self._own and str(path) not in self._index["elsewhere"]:
                self._index["elsewhere"].append(str(path))
                self._save_index()
        return self._id_of(path)

    def create(self, name: str, project: Project | DrawingProject) -> str:
        """Keep a project of either kind under a new name. Returns its id."""
        with self._lock:
            path = unused(self._own, f"{name}{SUFFIX}")
            write_bytes(path, replace(project, path=path).as_bytes())
        return self._id_of(path)

    def remove(self, key: str) -> None:
        """One of our own goes to `removed/`, and one that lies elsewhere stays there."""
        path = self._path(key)
        with self._lock:
            if path.parent == self._own:
                make_folder(removed := self.folder / "removed")
                try:
                    path.replace(unused(removed, path.name))
                except OSError as error:
                    raise OutputError(f"{path} cannot be moved: {error.strerror}.") from error
            self._index["elsewhere"] = [p for p in self._index["elsewhere"] if p != str(path)]
            self._index["cards"].pop(key, None)
            self._open.pop(key, None)
            self._save_index()

    def _path(self, key: str) -> Path:
        if key in self._open:
            return self._open[key].path
        if (path := self.paths().get(key)) is None:
            raise InputError(Message("That project is not in the library.", studio="Open another."))
        return path

    def open(self, key: str) -> Document:
        path = self._path(key)
        with self._opening[key]:
            if key not in self._open:
                self._wording.hide(path.parent)
                with _uncollected():
                    self._open[key] = (
                        DrawingDocument(key, path, self._wording)
                        if is_drawing(path)
                        else Take(key, path, self._wording, self._workers)
                    )
            return self._open[key]

    def stamp(self, key: str) -> int | None:
        """Of a project that is open."""
        return document.latest_stamp if (document := self._open.get(key)) else None

    def close(self) -> None:
        gc.unfreeze()

    def take(self, key: str) -> Take:
        if not isinstance(take := self.open(key), Take):
            raise InputError("That project is a drawing.")
        return take

    def listing(self) -> list[dict[str, Any]]:
        """The last one changed comes first. One that cannot be read is listed with the reason."""
        cards = [self._card(key, path) for key, path in self.paths().items()]
        return sorted(cards, key=lambda card: -card["changed"])

    def _card(self, key: str, path: Path) -> dict[str, Any]:
        changed, card = path.stat().st_mtime, self._index["cards"].get(key)
        own = {"id": key, "changed": changed}
        if (
            not isinstance(card, dict)
            or card.get("of") != changed
            or not self.picture(key).exists()
        ):
            try:
                facts, picture = card_of(path)
                write_bytes(self.picture(key), picture)
            except Hands2MidiError as error:
                self._wording.hide(path.parent)
                return own | {"name": path.stem, "error": self._wording.of_error(error)}
            with self._lock:
                card = self._index["cards"][key] = facts | {"of": changed}
                self._save_index()
        return {**card, **own}

    def picture(self, key: str) -> Path:
        return self._pictures / f"{self._id_of(self._path(key))}.jpg"
