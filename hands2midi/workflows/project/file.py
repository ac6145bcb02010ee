"""The project file. See docs/projects.md for the format."""

import base64
import math
import os
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.errors import Hands2MidiError, InputError, OutputError
from hands2midi.media.text import json_bytes, read_json
from hands2midi.notation.edits import parse_edit
from hands2midi.notation.options import Notation
from hands2midi.notes import LEFT, NO_HAND, RIGHT, Notes
from hands2midi.workflows.project.references import Reference

SUFFIX = ".hands2midi"
VERSION = 1
# The options of `split` that a video is watched by, or the notes are read by, and their types.
OPTIONS: dict[str, Any] = {
    "track": list,
    "calibration": dict,
    "offset_s": int | float,
    "onsets_s": list,
    "transpose": int,
    "method": str,
}
# A note without a hand, in the string of all hands.
_NO_HAND = "-"


@dataclass(frozen=True, slots=True, kw_only=True)
class Overruling(Notation):
    """The settings named in `stated` overrule a project's even where they are the defaults."""

    stated: tuple[str, ...] = ()


def is_project(path: object) -> bool:
    return isinstance(path, str | os.PathLike) and Path(path).suffix.lower() == SUFFIX


@dataclass(frozen=True, slots=True)
class Project:
    """The notes are in the file `played`, or were `heard` and are kept here as MIDI.

    `decided` has the hand and finger of each, and no times or pitches. `settings` are arguments of
    `Notation`. `others` is whatever else the file holds, which is saved again as it was.
    `recordings` are the files without a picture that the notes were heard in.
    """

    path: Path
    videos: tuple[Reference, ...]
    played: Reference | None
    heard: bytes | None
    options: dict[str, Any]
    decided: Notes
    corrections: Notes
    settings: dict[str, Any]
    edits: list[Any]
    reading: Any = None
    others: dict[str, Any] = field(default_factory=dict)
    recordings: tuple[Reference, ...] = ()

    @classmethod
    def read(cls, path: Path) -> Self:
        document = read_json(path, kind="project", newest=VERSION)
        if "drawing" in document:
            raise InputError(f"{path} is a drawing. Give it to sketch, or open it in the studio.")
        try:
            return cls._parsed(path, document)
        except KeyError as error:
            raise InputError(f"{path} is not a whole project: it lacks {error}.") from error
        except (Hands2MidiError, TypeError, ValueError, AttributeError, OverflowError) as error:
            raise InputError(f"{path} is a damaged project: {error}") from error

    @classmethod
    def _parsed(cls, path: Path, document: dict[str, Any]) -> Self:
        take = document.pop
        played, heard, options = take("notes", None), take("heard", None), take("options", {})
        if (played is None) == (heard is None):
            raise KeyError("notes")
        for name, value in options.items():
            if not isinstance(value, OPTIONS.get(name, ())):
                raise InputError(f"{value!r} is no value for an option {name!r}.")
        settings, edits = take("settings", {}), list(take("edits", []))
        if unknown := set(settings) - ({each.name for each in fields(Notation)} - {"edits"}):
            raise InputError(f"there is no setting {min(unknown)!r}.")
        Notation(**settings)
        for entry in edits:
            parse_edit(entry)
        take("version", None)
        recordings = tuple(Reference.from_entry(entry, path) for entry in take("recordings", []))
        return cls(
            path,
            tuple(Reference.from_entry(entry, path) for entry in take("videos", [])),
            played and Reference.from_entry(played, path),
            heard and base64.b64decode(heard, validate=True),
            options,
            _decided(take("decided")),
            _corrections(take("corrections", [])),
            settings,
            edits,
            take("reading", None),
            document,
            recordings,
        )

    def as_bytes(self) -> bytes:
        fixed = self.corrections
        fixed = fixed[(fixed.hand != NO_HAND) | (fixed.finger > 0)]
        columns = fixed.onset.round(4), fixed.pitch, fixed.hand, fixed.finger
        rows = zip(*(column.tolist() for column in columns), strict=True)
        document = {
            "version": VERSION,
            "videos": [video.entry(self.path) for video in self.videos],
            "recordings": [recording.entry(self.path) for recording in self.recordings],
            "notes": self.played and self.played.entry(self.path),
            "options": self.options,
            "settings": self.settings,
            "corrections": [
                dict(zip(("onset", "pitch", "hand", "finger"), row, strict=True)) for row in rows
            ],
            "edits": self.edits,
            "decided": _decided_json(self.decided),
            "heard": self.heard and base64.b64encode(self.heard).decode(),
            "reading": self.reading,
        }
        return json_bytes(document | self.others)

    def found_recordings(self) -> tuple[Path, ...]:
        """None at all if one is missing, since only the studio plays them."""
        try:
            return tuple(recording.found(self.path) for recording in self.recordings)
        except InputError:
            return ()

    def notation(self, given: Notation | None = None) -> Notation:
        """Its settings and edits, with whatever `given` says beyond the defaults."""
        if given and given.edits is not None and Path(given.edits) != self.path:
            raise InputError(f"{self.path} has its own edits, so {given.edits} cannot be used.")
        stated = given.stated if isinstance(given, Overruling) else ()
        said = settings_of(given or Notation()) | {name: getattr(given, name) for name in stated}
        return Notation(**self.settings | said, edits=self.path)


def settings_of(notation: Notation) -> dict[str, Any]:
    """Those that differ from the defaults."""
    usual = replace(Notation(), fingers=Notation(clean=notation.clean).fingers)
    names = (each.name for each in fields(Notation) if each.name != "edits")
    return {n: value for n in names if (value := getattr(notation, n)) != getattr(usual, n)}


def check_replaceable(path: Path) -> None:
    """A project that has been worked on is never made anew in its place."""
    old = Project.read(path) if path.is_file() else None
    if old and (old.edits or len(old.corrections) or "history" in old.others):
        raise OutputError(
            f"{path} holds corrections or edits, which would be lost. Choose another name."
        )


@lru_cache(maxsize=1)  # The studio saves at every edit, and most leave the hands alone.
def _decided_json(decided: Notes) -> dict[str, Any]:
    return {
        "hand": "".join(hand or _NO_HAND for hand in decided.hand.tolist()),
        "finger": "".join(map(str, decided.finger.tolist())),
        "confidence": chances(decided.confidence),
        "finger_confidence": chances(decided.finger_confidence),
        "stage": decided.stage.tolist(),
    }


def chances(column: Floats) -> list[float | None]:
    """As JSON, which has no NaN."""
    return [None if math.isnan(chance) else chance for chance in column.tolist()]


def _decided(columns: dict[str, Any]) -> Notes:
    hands = [NO_HAND if hand == _NO_HAND else hand for hand in columns["hand"]]
    fingers, nothing = list(map(int, columns["finger"])), np.zeros(len(hands))
    _check_hands(hands, fingers)
    table = Notes.of(nothing, 0, 0, hand=hands, finger=fingers, stage=columns["stage"])
    sure = {n: np.array(columns[n], float) for n in ("confidence", "finger_confidence")}
    return table.with_columns(**sure)


def _corrections(rows: list[dict[str, Any]]) -> Notes:
    onset, pitch = [float(row["onset"]) for row in rows], [int(row["pitch"]) for row in rows]
    hands, fingers = [row["hand"] for row in rows], [int(row["finger"]) for row in rows]
    _check_hands(hands, fingers)
    return Notes.of(onset, onset, pitch, hand=hands, finger=fingers)


def _check_hands(hands: list[str], fingers: list[int]) -> None:
    if not ({*hands} <= {LEFT, RIGHT, NO_HAND} and {*fingers} <= {*range(6)}):
        raise InputError("a hand must be L or R, and a finger from 0 to 5.")
