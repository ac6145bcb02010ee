"""A reading as JSON, so that a finished page stays as it is when the model changes."""

import base64
import zlib
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from hands2midi.rhythm.counting import Reading
from hands2midi.rhythm.hints import TimeEdit
from hands2midi.rhythm.meter import Meter
from hands2midi.rhythm.opinions import OPINION
from hands2midi.rhythm.piece import Piece
from hands2midi.rhythm.timing import BarReading, Rival, Timing

# A new model with other choices in its vocabulary needs a new version, and a way to read this one.
VERSION = 1
# Opinions are log-probabilities, which `opinions_of` has rounded so that half precision holds them.
_STORED_OPINION = np.dtype(
    [(name, "i1" if name == "role" else "<f2", OPINION[name].shape) for name in OPINION.names or ()]
)


def as_json(reading: Reading) -> list[dict[str, Any]]:
    return [_piece_json(start, piece) for start, piece in sorted(reading.pieces.items())]


def from_json(stored: list[dict[str, Any]], blank: Reading, first: Reading | None) -> Reading:
    """Give a `blank` reading its pieces. The `first` is the same take's before any edit.

    Damaged data raises a ValueError, KeyError or TypeError.
    """
    starts, pieces = [int(entry["start"]) for entry in stored], {}
    if starts[:1] != [0]:
        raise ValueError("its first piece is missing")
    pedal_s = blank.pedal_s
    for entry, (start, stop) in zip(stored, pairwise([*starts, len(blank.notes)]), strict=True):
        notes = blank.notes[start:stop]
        piece = Piece(notes, pedal_s, blank.hints_from(start), _timing(entry), notes.onset)
        if len(piece.timing.onset) != len(notes) or not len(notes):
            raise ValueError("it has another number of notes")
        for wait in entry["waits"]:
            piece = piece.without(*wait)
        edits = tuple(map(_edit, entry["edits"]))
        pieces[start] = replace(piece, edits=edits)
        if edits and first:
            pieces[start] = replace(pieces[start], earlier=first.unedited(start, stop))
    return replace(blank, pieces=pieces)


def _piece_json(start: int, piece: Piece) -> dict[str, Any]:
    timing = piece.timing
    assert timing.opinions is not None
    return {
        "start": start,
        "source": timing.source,
        "exact": bool(timing.exact),
        "firstTick": int(timing.bars[0].start),
        "bars": [[str(b.meter), b.tick_s, b.confidence, bool(b.swung)] for b in timing.bars],
        "rivals": [[str(rival.meter), rival.bar_s] for rival in timing.rivals],
        "steps": _packed(np.diff(timing.onset, prepend=0).astype("<i8")),
        "releases": _packed(timing.release.astype("<f8")),
        "opinions": _packed(timing.opinions.astype(_STORED_OPINION)),
        "waits": [list(map(float, wait)) for wait in piece.waits],
        "edits": [edit_json(edit) for edit in piece.edits],
    }


def _timing(entry: dict[str, Any]) -> Timing:
    bars, start = [], int(entry["firstTick"])
    for meter, tick_s, confidence, swung in entry["bars"]:
        bars.append(BarReading(start, _meter(meter), float(tick_s), float(confidence), bool(swung)))
        start += bars[-1].meter.length
    onset, release = (
        np.cumsum(_unpacked(entry["steps"], "<i8")),
        _unpacked(entry["releases"], "<f8"),
    )
    opinions = _unpacked(entry["opinions"], _STORED_OPINION).astype(OPINION)
    if not bars or not len(onset) == len(release) == len(opinions) > 0:
        raise ValueError("a part of it is missing")
    if not bars[0].start <= onset.min() <= onset.max() < start:
        raise ValueError("its notes lie outside its bars")
    rivals = tuple(Rival(_meter(meter), float(bar_s)) for meter, bar_s in entry["rivals"])
    return Timing(
        onset, release, bars, str(entry["source"]), bool(entry["exact"]), opinions, rivals
    )


def edit_json(edit: TimeEdit) -> list[Any]:
    value = str(edit.value) if edit.kind == "meter" else edit.value
    value = list(map(float, value)) if edit.kind == "taps" else value
    return [edit.kind, float(edit.onset_s), int(edit.pitch), value]


def _edit(stored: list[Any]) -> TimeEdit:
    kind, onset_s, pitch, value = stored
    value = _meter(value) if kind == "meter" else tuple(value) if kind == "taps" else value
    return TimeEdit(str(kind), float(onset_s), int(pitch), value)


def _meter(text: str) -> Meter:
    """Odd bars have signatures that no user could give."""
    count, unit = map(int, str(text).split("/"))
    if not 0 < count < 10_000 or unit not in (1, 2, 4, 8, 16, 32, 64):
        raise ValueError(f"{text!r} is no meter")
    return Meter(count, unit)


def _packed(array: np.ndarray) -> str:
    return base64.b64encode(zlib.compress(array.tobytes(), 1)).decode()


def _unpacked(text: str, kind: Any) -> np.ndarray:
    try:
        return np.frombuffer(zlib.decompress(base64.b64decode(text)), kind).copy()
    except zlib.error as error:
        raise ValueError("its numbers are damaged") from error
