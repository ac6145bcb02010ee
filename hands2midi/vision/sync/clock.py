"""The fit between the two recordings, and the file that keeps it."""

import hashlib
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from hands2midi.arrays import Floats
from hands2midi.errors import InputError
from hands2midi.media.text import read_json, write_json
from hands2midi.notes import Notes

# Consumer clocks differ by far less; a steeper fit has matched the wrong passage.
MAX_DRIFT = 0.02
MAX_TRANSPOSE = 60
VERSION = 1


@dataclass(frozen=True, slots=True)
class Sync:
    """Video seconds = `offset_s + rate * MIDI seconds`; key seen = MIDI pitch + `transpose`.

    `method` is "sound", "picture" or "given". Where the fit comes from a sound track that is out
    of step with its own picture, keys move `picture_lag_s` later than they are heard.
    """

    offset_s: float
    rate: float = 1.0
    transpose: int = 0
    method: str = "given"
    picture_lag_s: float = 0.0
    doubts: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not (math.isfinite(self.offset_s + self.picture_lag_s) and 0.1 <= self.rate <= 10):
            raise InputError("The sync needs a finite offset, and a rate between 0.1 and 10.")
        if abs(self.transpose) > MAX_TRANSPOSE:
            raise InputError(f"The transposition must be within {MAX_TRANSPOSE} semitones.")

    @classmethod
    def from_onsets(cls, notes: Notes, first_s: float, last_s: float) -> Self:
        """The fit that puts the first and the last note at these video times."""
        span_s = float(np.ptp(notes.onset))
        if span_s and not last_s > first_s:
            raise InputError("The last note's time must come after the first note's.")
        rate = (last_s - first_s) / span_s if span_s else 1.0
        return cls(first_s - rate * float(notes.onset.min()), rate)

    def to_video(self, midi_s: ArrayLike) -> Floats:
        """When these moments of the MIDI are seen in the video."""
        return np.asarray(self.offset_s + self.picture_lag_s + np.multiply(self.rate, midi_s))

    def to_document(self) -> dict[str, Any]:
        return {
            "offset": round(self.offset_s, 4),
            "rate": round(self.rate, 8),
            "transpose": self.transpose,
            "method": self.method,
            "picture_lag": round(self.picture_lag_s, 4),
        }


def _fingerprint(notes: Notes) -> str:
    """Names a performance, whichever file, track or channel its notes are in."""
    ordered = np.sort(notes.onset.round(2)), np.sort(notes.pitch)
    return hashlib.sha256(repr([column.tolist() for column in ordered]).encode()).hexdigest()[:16]


def write_sync(path: Path, sync: Sync, notes: Notes) -> None:
    """Save a fit, marked with the performance that it is for."""
    write_json(path, {"version": VERSION, **sync.to_document(), "notes": _fingerprint(notes)})


def read_sync(path: Path, notes: Notes) -> Sync | None:
    """Read a saved fit; None if it was made for other notes."""
    document = read_json(path, kind="sync file", newest=VERSION)
    if document.get("notes", _fingerprint(notes)) != _fingerprint(notes):
        return None
    try:
        return Sync(
            float(document["offset"]),
            float(document.get("rate", 1)),
            int(document.get("transpose", 0)),
            picture_lag_s=float(document.get("picture_lag", 0)),
        )
    except (KeyError, TypeError, ValueError, OverflowError, InputError) as error:
        raise InputError(
            f"{path} is not a usable sync file: offset, rate and transpose must be sensible "
            "numbers. Mend it or delete it."
        ) from error
