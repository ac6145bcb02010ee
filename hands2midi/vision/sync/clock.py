"""The fit between the two recordings, and the file that keeps it."""

import hashlib
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.errors import InputError
from hands2midi.media.text import read_json, write_json
from hands2midi.notes import Notes

# Clocks differ by far less, but a sequencer may have saved the take at a slightly other tempo.
MAX_DRIFT = 0.065
MAX_TRANSPOSE = 60
VERSION = 2


class Break(NamedTuple):
    """From `midi_s` on, the offset is greater by `jump_s` and the transposition by `semitones`.

    Where the camera was paused the jump is negative, and the notes just before were not filmed.
    """

    midi_s: float
    jump_s: float = 0.0
    semitones: int = 0


@dataclass(frozen=True, slots=True)
class Sync:
    """Video seconds = `offset_s + rate * MIDI seconds`; key seen = MIDI pitch + `transpose`.

    `method` is "sound", "picture" or "given". Where the fit comes from a sound track that is out
    of step with its own picture, keys move `picture_lag_s` later than they are heard. `breaks`
    change the offset or the transposition along the way.
    """

    offset_s: float
    rate: float = 1.0
    transpose: int = 0
    method: str = "given"
    picture_lag_s: float = 0.0
    doubts: tuple[str, ...] = ()
    breaks: tuple[Break, ...] = ()

    def __post_init__(self) -> None:
        if not (math.isfinite(self.offset_s + self.picture_lag_s) and 0.1 <= self.rate <= 10):
            raise InputError("The sync needs a finite offset, and a rate between 0.1 and 10.")
        times_s = [each.midi_s for each in self.breaks]
        if not np.isfinite(self.breaks).all() or times_s != sorted(times_s):
            raise InputError("The sync's breaks need finite times, in order.")
        if np.abs(self.transpose_at([-math.inf, *times_s])).max() > MAX_TRANSPOSE:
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
        """When these moments of the MIDI are seen in the video; one that was cut, at the cut."""
        video_s = self._unclipped(midi_s)
        for each in self.breaks:
            before = np.asarray(midi_s) < each.midi_s
            video_s = np.where(before, np.minimum(video_s, self._unclipped(each.midi_s)), video_s)
        return video_s

    def transpose_at(self, midi_s: ArrayLike) -> Ints:
        """The transposition at these moments of the MIDI."""
        totals = np.cumsum([self.transpose, *(each.semitones for each in self.breaks)])
        return np.asarray(totals[self._stretch(midi_s)])

    def filmed(self, midi_s: ArrayLike) -> Bools:
        """Whether each moment of the MIDI lies outside the video's cuts."""
        return np.asarray(self.to_video(midi_s) == self._unclipped(midi_s))

    def seen(self, notes: Notes) -> Notes:
        """The notes as the camera sees them: in video seconds, and with the keys that move."""
        return notes.with_columns(
            onset=self.to_video(notes.onset),
            offset=self.to_video(notes.offset),
            pitch=notes.pitch + self.transpose_at(notes.onset),
        )

    def _stretch(self, midi_s: ArrayLike) -> Ints:
        starts_s = [each.midi_s for each in self.breaks]
        return np.asarray(np.searchsorted(starts_s, np.asarray(midi_s, float), side="right"))

    def _unclipped(self, midi_s: ArrayLike) -> Floats:
        offsets_s = np.cumsum([self.offset_s, *(each.jump_s for each in self.breaks)])
        offset_s = offsets_s[self._stretch(midi_s)] + self.picture_lag_s
        return np.asarray(offset_s + self.rate * np.asarray(midi_s))

    def to_document(self) -> dict[str, Any]:
        document: dict[str, Any] = {
            "offset": round(self.offset_s, 4),
            "rate": round(self.rate, 8),
            "transpose": self.transpose,
            "method": self.method,
            "picture_lag": round(self.picture_lag_s, 4),
        }
        if self.breaks:
            document["breaks"] = [
                {"at": round(at_s, 4), "jump": round(jump_s, 4), "transpose": semitones}
                for at_s, jump_s, semitones in self.breaks
            ]
        return document


def _fingerprint(notes: Notes) -> str:
    """Names a performance, whichever file, track or channel its notes are in."""
    ordered = np.sort(notes.onset.round(2)), np.sort(notes.pitch)
    return hashlib.sha256(repr([column.tolist() for column in ordered]).encode()).hexdigest()[:16]


def write_sync(path: Path, sync: Sync, notes: Notes) -> None:
    """Save a fit, marked with the performance that it is for."""
    version = VERSION if sync.breaks else 1  # The oldest version that can hold this sync.
    write_json(path, {"version": version, **sync.to_document(), "notes": _fingerprint(notes)})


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
            breaks=tuple(
                Break(float(each["at"]), float(each.get("jump", 0)), int(each.get("transpose", 0)))
                for each in document.get("breaks", ())
            ),
        )
    except (KeyError, TypeError, ValueError, OverflowError, InputError) as error:
        raise InputError(
            f"{path} is not a usable sync file: offset, rate, transpose and any breaks must be "
            "sensible numbers. Mend it or delete it."
        ) from error
