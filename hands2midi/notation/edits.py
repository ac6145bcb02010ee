"""The user's edits to a score, and their file. See docs/score.md for the format.

An edit names its note by onset and pitch, so it outlives a new split or a new reading.
"""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hands2midi.errors import InputError
from hands2midi.media.text import json_bytes, read_json
from hands2midi.notation.keys import Key, parse_name
from hands2midi.rhythm.hints import Hints
from hands2midi.rhythm.meter import WHOLE, Meter, parse_value

VERSION = 1


@dataclass(frozen=True, slots=True)
class Edit:
    """`value` has been read: a Meter, a Key, ticks, a place on the line of fifths and so on."""

    kind: str
    onset_s: float
    pitch: int
    value: Any = None


def _choice(value: Any, choices: dict[str, Any]) -> Any:
    if (word := str(value).strip().lower()) not in choices:
        raise InputError(f"{value!r} must be {' or '.join(choices)}.")
    return choices[word]


def _number(value: Any, what: str, low: float, high: float) -> float:
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not low <= number <= high:
        raise InputError(f"{value!r} is not {what}.")
    return number


def _pitch(value: Any) -> int:
    if not (number := _number(value, "a MIDI pitch from 0 to 127", 0, 127)).is_integer():
        raise InputError(f"{value!r} is not a MIDI pitch from 0 to 127.")
    return int(number)


def _seconds(value: Any) -> float:
    return _number(value, "a time in seconds", 0, 1e12)


def _length(value: Any) -> int:
    if not 0 < (ticks := parse_value(str(value), option="length")) <= 16 * WHOLE:
        raise InputError(f"The length {value!r} must be more than 0, and at most 16/1.")
    return ticks


def _shift(value: Any) -> int:
    text = str(value).strip()
    return -_length(text[1:]) if text.startswith("-") else _length(text.removeprefix("+"))


def _taps(value: Any) -> tuple[float, ...]:
    if not isinstance(value, list) or len(value) < 3:
        raise InputError("Taps are a list of at least three times in seconds.")
    return tuple(map(_seconds, value))


_SIDES = {"upper": False, "lower": True}
_READERS: dict[str, Any] = {
    "bar": lambda _: None,
    "piece": lambda _: None,
    "meter": lambda value: Meter.parse(str(value)),
    "values": lambda value: _choice(value, {"twice": 2.0, "half": 0.5}),
    "taps": _taps,
    "key": lambda value: Key.parse(str(value)),
    "delete": lambda _: None,
    "add": _pitch,
    "pitch": _pitch,
    "move": _shift,
    "spelling": lambda value: parse_name(str(value)),
    "length": _length,
    "voice": lambda value: _choice(value, _SIDES),
    "staff": lambda value: _choice(value, _SIDES),
}


def parse_edit(entry: Any) -> Edit:
    if not isinstance(entry, dict):
        raise InputError("An edit needs a kind, an onset and a pitch.")
    entry = {key.strip().lower(): value for key, value in entry.items()}
    kind = _choice(entry.get("kind"), {kind: kind for kind in _READERS})
    onset_s, pitch = _seconds(entry.get("onset")), _pitch(entry.get("pitch"))
    return Edit(kind, onset_s, pitch, _READERS[kind](entry.get("value")))


def read_entries(path: Path) -> list[Any]:
    """The edits of a file as they are stored, once all have proved readable."""
    entries = read_json(path, kind="file of edits", newest=VERSION).get("edits")
    if not isinstance(entries, list):
        raise InputError(f'{path} is not a file of edits: it has no list named "edits".')
    for number, entry in enumerate(entries, start=1):
        try:
            parse_edit(entry)
        except InputError as error:
            raise InputError(f"{path}, edit {number}: {error}") from error
    return entries


def edits_json(entries: list[Any]) -> bytes:
    return json_bytes({"version": VERSION, "edits": entries})


def with_edits(hints: Hints, edits: list[Edit]) -> Hints:
    """Add the edits that the rhythm reader follows."""

    def of(kind: str) -> tuple[tuple[float, Any], ...]:
        return tuple((edit.onset_s, edit.value) for edit in edits if edit.kind == kind)

    taps_s: list[float] = []
    for _, run in of("taps"):
        taps_s = [*(tap_s for tap_s in taps_s if not min(run) - 1 < tap_s < max(run) + 1), *run]
    return replace(
        hints,
        bars_s=tuple(dict(of("bar"))),
        pieces_s=tuple(dict(of("piece"))),
        meters=of("meter"),
        factors=of("values"),
        taps_s=tuple(taps_s),
    )
