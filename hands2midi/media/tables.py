"""The notes CSV, read as spreadsheets save it and written so that text stays text."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.errors import InputError
from hands2midi.media.text import read_text
from hands2midi.notes import LEFT, NO_HAND, RIGHT, Notes, check_limits

_REQUIRED = ("onset", "offset", "pitch")
_HANDS = {"l": LEFT, "lh": LEFT, "left": LEFT, "r": RIGHT, "rh": RIGHT, "right": RIGHT}
# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
# How far down a title or remarks may push the header.
_HEADER_WITHIN = 20


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> bytes:
    """Format a table as UTF-8; text that a spreadsheet would run gets a leading apostrophe."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(header)
    for row in rows:
        writer.writerow(
            f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row
        )
    text = out.getvalue()
    # Excel takes a file without the mark for the local code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="backslashreplace")


def notes_csv(notes: Notes, more: Mapping[str, Sequence[str | int]] | None = None) -> bytes:
    """Format notes as a notes CSV, with any `more` columns after its own."""
    columns = [
        notes.onset.round(6).tolist(),
        notes.offset.round(6).tolist(),
        notes.pitch.tolist(),
        notes.velocity.tolist(),
        notes.hand.tolist(),
        [finger or "" for finger in notes.finger.tolist()],
        _shares(notes.confidence),
        notes.stage.tolist(),
    ]
    names = list(_COLUMNS)[: len(columns)]
    if notes.string.any() or (notes.fret >= 0).any():
        columns.append([string or "" for string in notes.string.tolist()])
        columns.append(["" if fret < 0 else fret for fret in notes.fret.tolist()])
        names += ["string", "fret"]
    if not np.isnan(seen := np.where(notes.finger, notes.finger_confidence, np.nan)).all():
        columns.append(_shares(seen))
        names.append("finger_confidence")
    named = dict(zip(names, columns, strict=True)) | dict(more or {})
    return csv_bytes(list(named), zip(*named.values(), strict=True))


def _shares(values: Floats) -> list[str | float]:
    return ["" if math.isnan(value) else round(value, 3) for value in values.tolist()]


def _number(cell: str, low: float, high: float) -> float:
    value = float(cell.lstrip("'").replace(",", ".").replace("\u2212", "-"))
    if not low <= value <= high:
        raise ValueError
    return value


def _whole(cell: str, low: int, high: int) -> int:
    value = _number(cell, low, high)
    if not value.is_integer():
        raise ValueError
    return int(value)


def _share(cell: str) -> float:
    return _number(cell[:-1], 0, 100) / 100 if cell.endswith("%") else _number(cell, 0, 1)


def _text(cell: str) -> str:
    if "\ufffd" in cell:
        raise ValueError
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


# How to read a cell, the value of a blank one, and what the user is told it should be.
_COLUMNS: dict[str, tuple[Callable[[str], Any], Any, str]] = {
    "onset": (lambda cell: _number(cell, 0, 1e12), None, "a time in seconds, from 0 up"),
    "offset": (lambda cell: _number(cell, 0, 1e12), None, "a time in seconds, from 0 up"),
    "pitch": (lambda cell: _whole(cell, 0, 127), None, "a MIDI number from 0 to 127"),
    "velocity": (lambda cell: _whole(cell, 1, 127), 64, "a whole number from 1 to 127"),
    "hand": (lambda cell: _HANDS[cell.lower()], NO_HAND, "L, R or empty"),
    "finger": (lambda cell: _whole(cell, 0, 5), 0, "1 to 5, or empty"),
    "confidence": (_share, math.nan, "a number from 0 to 1, or empty"),
    "stage": (_text, "", "text that is saved as UTF-8"),
    "string": (lambda cell: _whole(cell, 0, 16), 0, "1 to 16, or empty"),
    "fret": (lambda cell: _whole(cell, 0, 36), -1, "0 to 36, or empty"),
    "finger_confidence": (_share, math.nan, "a number from 0 to 1, or empty"),
}


def _find_header(path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    """Return the header's line index, the delimiter and the column names."""
    for index, line in enumerate(lines[:_HEADER_WITHIN]):
        for delimiter in ",;\t|":
            names = [name.strip().strip("\"'").strip().lower() for name in line.split(delimiter)]
            if set(_REQUIRED) <= set(names):
                if twice := [name for name in _COLUMNS if names.count(name) > 1]:
                    raise InputError(f"{path} has two columns named {twice[0]}. Remove one.")
                return index, delimiter, names
    raise InputError(f"{path} is not a notes CSV: it needs columns named onset, offset and pitch.")


def _read_column(path: Path, name: str, cells: Sequence[str], lines: list[int]) -> list[Any]:
    """Most cells repeat, so each different one is read once."""
    read, blank, expected = _COLUMNS[name]
    values = dict.fromkeys(cells)
    for cell in values:
        text = cell.strip()
        try:
            values[cell] = read(text) if text or blank is None else blank
        except ValueError, KeyError:
            where = f"{path}, line {lines[cells.index(cell)]}"
            raise InputError(f"{where}: {name} is {text[:40]!r}; it must be {expected}.") from None
    return [values[cell] for cell in cells]


def _read_records(path: Path) -> tuple[dict[str, Sequence[str]], list[int]]:
    """The cells of each column, and the line that each row is on."""
    text = io.StringIO(read_text(path)).readlines()
    start, delimiter, names = _find_header(path, text)
    reader = csv.reader(text[start + 1 :], delimiter=delimiter, skipinitialspace=True)
    records, lines = [], []
    try:
        for record in reader:
            if "".join(record[len(names) :]).strip():
                raise InputError(
                    f"{path}, line {start + 1 + reader.line_num} has more cells than the header. "
                    "With decimal commas, separate the columns by semicolons."
                )
            if "".join(record).strip():
                records.append(record + [""] * (len(names) - len(record)))
                lines.append(start + 1 + reader.line_num)
                check_limits(str(path), notes=len(lines))
    except csv.Error as error:
        raise InputError(f"{path}, line {start + 1 + reader.line_num}: {error}.") from error
    return dict(zip(names, zip(*records, strict=False), strict=False)), lines


def read_notes_csv(path: Path) -> Notes:
    """Read a notes CSV in any common encoding, delimiter and letter case, sorted by onset."""
    cells, lines = _read_records(path)
    blanks = [""] * len(lines)
    columns = (_read_column(path, name, cells.get(name, blanks), lines) for name in _COLUMNS)
    notes = Notes(*map(np.array, columns))
    if len(backward := np.flatnonzero(notes.offset < notes.onset)):
        raise InputError(
            f"{path}, line {lines[backward[0]]}: the offset is before the onset. Both are times in "
            "seconds."
        )
    check_limits(str(path), duration_s=float(notes.offset.max(initial=0)))
    return notes[np.argsort(notes.onset, kind="stable")]
