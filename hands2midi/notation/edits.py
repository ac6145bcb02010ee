"""The user's edits to a score, and their file. See docs/score.md for the format.

An edit names its note by onset and pitch, so it outlives a new split or a new reading. One that is
written by hand may give its address on the page instead.
"""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hands2midi.errors import InputError
from hands2midi.media.text import json_bytes, read_json
from hands2midi.notation.addresses import Address
from hands2midi.notation.keys import Key, parse_name
from hands2midi.notes import pitch_name
from hands2midi.rhythm.meter import WHOLE, Meter, parse_value

VERSION = 1
OF_TIME = ("bar", "piece", "meter", "values", "taps", "wait", "tuplet")


@dataclass(frozen=True, slots=True)
class Edit:
    """`value` has been read: a Meter, a Key, ticks, a place on the line of fifths and so on."""

    kind: str
    onset_s: float
    pitch: int
    value: Any = None
    address: Address | None = None

    def __str__(self) -> str:
        note = self.address or f"{pitch_name(self.pitch)} at {self.onset_s:g} seconds"
        return f'"{self.kind}" of {note}'


def _choice(value: Any, choices: dict[str, Any]) -> Any:
    if (word := str(value).strip().lower()) not in choices:
        raise InputError(f"{value!r} must be {' or '.join(choices)}.")
    return choices[word]


def _number(value: Any, what: str, low: float, high: float) -> float:
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except TypeError, ValueError, OverflowError:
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


_TUPLETS = (2, 3, 4, 5, 6, 7)
_SIDES = {"upper": False, "lower": True}
_READERS: dict[str, Any] = {
    "bar": lambda _: None,
    "piece": lambda _: None,
    "meter": lambda value: Meter.parse(str(value)),
    "values": lambda value: _choice(value, {"twice": 2.0, "half": 0.5}),
    "taps": _taps,
    "wait": lambda value: None if value is None else _length(value),
    "tuplet": lambda value: _choice(value, {str(count): count for count in _TUPLETS}),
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
        raise InputError("An edit needs a kind, and an onset and a pitch or a bar.")
    entry = {key.strip().lower(): value for key, value in entry.items()}
    kind = _choice(entry.get("kind"), {kind: kind for kind in _READERS})
    if "bar" in entry and "onset" not in entry:
        address = Address.parse(entry["bar"], entry.get("beat", 1), entry.get("note"))
        if address.pitch is None and kind not in (*OF_TIME, "key"):
            raise InputError(f'"{kind}" needs a "note" beside its bar and beat, such as F#4.')
        return Edit(kind, 0, 0, _READERS[kind](entry.get("value")), address)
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
