"""Make a project of some files, with whatever was decided about the same notes before."""

import hashlib
import re
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from hands2midi.attribution.corrections import corrected, on_notes
from hands2midi.editions.document import is_edition
from hands2midi.errors import Hands2MidiError, InputError
from hands2midi.media.tables import read_notes_csv
from hands2midi.midi.performance import Performance
from hands2midi.notation.edits import read_entries
from hands2midi.notation.options import Notation
from hands2midi.notes import NO_HAND, Notes
from hands2midi.progress import Progress
from hands2midi.results import counted
from hands2midi.studio.cards import is_drawing
from hands2midi.studio.jobs import Job
from hands2midi.studio.library import Library
from hands2midi.studio.takes.decisions import steps_of_edits
from hands2midi.studio.takes.take import Take
from hands2midi.studio.uploads import Uploads
from hands2midi.studio.wording import Wording, sentence
from hands2midi.workflows.project.drawing import DrawingProject
from hands2midi.workflows.project.file import SUFFIX, Project, settings_of
from hands2midi.workflows.project.history import Step
from hands2midi.workflows.project.references import Reference, content_hash
from hands2midi.workflows.split.pipeline import split

# The options of `split` that the page may set. None of them names a file.
SPLIT_OPTIONS = {
    "engine": str,
    "method": str,
    "offset_s": float,
    "transpose": int,
    "a4_hz": float,
    "track": lambda text: [n if not n.isdecimal() else int(n) for n in re.split(r"\s*,\s*", text)],
}
# With every finger shown, one that the user gives is seen at once.
_CLEAN = Notation(clean=True, fingers="all")


def options_in(asked: Any, kinds: dict[str, Any]) -> dict[str, Any]:
    """Those of the fields that are filled in."""
    try:
        return {k: kind(asked[k]) for k, kind in kinds.items() if asked.get(k) not in (None, "")}
    except (TypeError, ValueError, OverflowError, AttributeError) as error:
        raise InputError(f"An option is not a number: {error}.") from error


def notes_id(played: Performance) -> str:
    """The same for every file that holds these notes. Earlier studios named their files by it."""
    whole = played.whole or played.notes
    rounded = np.column_stack([whole.onset.round(3), whole.pitch])
    return hashlib.sha256(rounded.tobytes()).hexdigest()[:12]


@dataclass(frozen=True, slots=True)
class Order:
    """The parts of a video or a recording, and a file of notes; either may be lacking.

    `like` is the id of a take whose settings, corrections and edits the new one is to have.
    """

    recordings: list[Path]
    notes: Path | None
    options: dict[str, Any]
    clean: bool = True
    like: str | None = None

    @property
    def name(self) -> str:
        return (self.notes or self.recordings[0]).stem

    @property
    def key(self) -> str:
        files = [content_hash(path) for path in (*self.recordings, self.notes) if path]
        return hashlib.sha256(repr((files, sorted(self.options.items()))).encode()).hexdigest()[:16]


def _split(order: Order, path: Path, progress: Progress) -> tuple[list[str], list[str]]:
    clean = order.clean and not (order.notes and is_edition(order.notes))
    progress("Reading the files", 0)
    result = split(
        order.recordings or None,
        order.notes,
        outputs=path,
        notation=_CLEAN if clean else Notation(),
        progress=progress,
        **order.options,
    )
    # The lines after the first may name options, which the page has no use for.
    summary = replace(result, written=(), remarks=()).summary().splitlines()
    return [*summary[: 1 + (result.sync is not None)], *result.remarks], list(result.warnings)


class NewTakes:
    def __init__(self, library: Library, uploads: Uploads, wording: Wording) -> None:
        self._library, self._uploads, self._wording = library, uploads, wording
        self._lock = threading.Lock()

    def made(self, order: Order, job: Job, earlier: Sequence[str] = ()) -> dict[str, Any]:
        """The same files and options lead to the project that they led to before.

        `earlier` are warnings about the files, which the project is to keep.
        """
        if known := self._known(order):
            return {"project": known, "known": True, "remarks": [], "warnings": []}
        path = self._uploads.new_download(f"{order.name}{SUFFIX}")[1]
        remarks, warnings = job.apart(_split, order, path)
        project = Project.read(path)
        project = replace(project, others={"made_of": order.key})
        # Other warnings come up again whenever the files are read.
        if kept := [*earlier, *(warnings if project.heard else ())]:
            said = [sentence(worded) for worded in self._wording.of_all(kept)]
            project = replace(project, others=project.others | {"warnings": said})
        job.report("Opening", 1)
        with self._lock:
            key = self._known(order) or self._library.create(order.name, project)
            self._library.remember("made", self._library.remembered("made", {}) | {order.key: key})
        take = self._library.take(key)
        if not take.history.steps:
            warnings += self._take_over(take, order)
        worded = {"remarks": self._wording.of_all(remarks)}
        return {"project": key, "warnings": self._wording.of_all(warnings)} | worded

    def _known(self, order: Order) -> str | None:
        key = self._library.remembered("made", {}).get(order.key)
        # Its files may have gone; or it was removed, and another has its name.
        with suppress(Hands2MidiError):
            if key and self._library.take(key).project.others.get("made_of") == order.key:
                return str(key)
        return None

    def _take_over(self, take: Take, order: Order) -> list[str]:
        """From the take that this one is `like`, or else from the files of an earlier studio."""
        played, warnings = take.reopened.played, []
        rows, edits, settings = played.notes[:0], [], {}
        if order.like:
            old = self._library.take(order.like)
            rows, edits = old.project.corrections, old.project.edits
            settings = dict.fromkeys(settings_of(_CLEAN)) | old.project.settings
        else:
            for folder, suffix in (("corrections", ".csv"), ("edits", ".json")):
                for path in (self._library.folder / folder).glob(f"*-{notes_id(played)}{suffix}"):
                    self._wording.hide(path.parent)
                    try:
                        rows = read_notes_csv(path) if suffix == ".csv" else rows
                        edits = read_entries(path) if suffix == ".json" else edits
                    except InputError as error:
                        warnings.append(f"Earlier {folder} were not taken over: {error}")
            # They were made to a page that had every note.
            settings = {"clean": False} if edits and take.decisions.notation.clean else {}
        if settings:
            take.make(Step("Earlier settings", {"settings": settings}))
        if strays := int((~on_notes(played.notes, rows)).sum()):
            warnings.append(
                f"This take lacks the notes of {counted(strays, 'earlier correction')}."
            )
        if said := _said(played.notes, rows):
            take.watch()
            with take.lock:
                take.make(take.corrector.saying(counted(len(said), "earlier correction"), said))
        take.make(*steps_of_edits(edits))
        return warnings

    def brought(self, path: Path) -> str:
        """Copy an uploaded project into the library. Its files are looked for among the uploads."""
        if is_drawing(path):
            return self._library.create(path.stem, DrawingProject.read(path))
        project = Project.read(path)

        def found(file: Reference) -> Reference:
            alike = (p for p in self._uploads.paths if p.suffix.lower() == file.path.suffix.lower())
            place = next((p for p in alike if content_hash(p) == file.hash), None)
            if place is None and file is project.played:
                raise InputError(f"{path.name} needs {file.path.name}. Drop the two together.")
            return replace(file, path=place or path.with_name(file.path.name))

        played = project.played and found(project.played)
        videos, sounds = (tuple(map(found, own)) for own in (project.videos, project.recordings))
        own = replace(project, played=played, videos=videos, recordings=sounds)
        return self._library.create(path.stem, own)


def _said(played: Notes, rows: Notes) -> list[list[Any]]:
    fixed = corrected(played, rows[on_notes(played, rows)])
    given = np.flatnonzero((fixed.hand != NO_HAND) | (fixed.finger > 0)).tolist()
    return [[row, str(fixed.hand[row]), int(fixed.finger[row])] for row in given]
