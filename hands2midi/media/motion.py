"""Read accelerometer exports: phyphox, Sensor Logger, Physics Toolbox, or bare columns."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.errors import InputError
from hands2midi.media.text import read_text
from hands2midi.notes import check_limits

MOTION_SUFFIXES = (".csv", ".tsv", ".txt")
GRAVITY = 9.81
# The names of the axes, in order of preference, and whether they are known to be in g.
_AXES = (
    (re.compile(r"acceleration[xyz]|gf[xyz]\b.*"), True),
    (re.compile(r".*accel\w*[ _]?[xyz]\b.*|(a|acc_?)?[xyz]\b.*"), False),
)
_TIMES = (re.compile(r"seconds_elapsed"), re.compile(r"(t|time\w*|zeit|seconds)\b.*"))
_UNITS_S = {"(ms)": 1e-3, "milli": 1e-3, "(ns)": 1e-9, "nano": 1e-9, "(s)": 1.0, "seconds": 1.0}
_HEADER_WITHIN = 30


@dataclass(frozen=True, slots=True)
class _Layout:
    delimiter: str | None
    time: int
    axes: list[int]
    in_g: bool = False
    unit_s: float | None = None


def _cells(line: str, delimiter: str | None) -> list[str]:
    return [cell.strip().strip("\"'").strip() for cell in line.split(delimiter)]


def _number(cell: str) -> float:
    """A decimal point or comma; or a time of day, such as 12:30:05:250."""
    text = cell.replace(",", ".").replace("\u2212", "-")
    if ":" in text:
        hours, minutes, seconds, *thousandths = map(float, text.split(":"))
        return 3600 * hours + 60 * minutes + seconds + sum(thousandths) / 1000
    return float(text)


def _layout(line: str) -> tuple[_Layout | None, bool]:
    """What a first line tells, and whether it is a sample itself."""
    delimiter = next((sign for sign in "\t;|," if sign in line), None)
    names = _cells(line.lower().rstrip(delimiter), delimiter)
    try:
        numbers = list(map(_number, names))
    except ValueError:
        times = [n for pattern in _TIMES for n, name in enumerate(names) if pattern.fullmatch(name)]
        for pattern, in_g in _AXES:
            if times and (axes := [n for n, name in enumerate(names) if pattern.fullmatch(name)]):
                unit_s = next((u for word, u in _UNITS_S.items() if word in names[times[0]]), None)
                return _Layout(delimiter, times[0], axes[:3], in_g, unit_s), False
        return None, False
    return (_Layout(delimiter, 0, list(range(1, len(numbers)))[:3]) if numbers[1:] else None), True


def samples(lines: Iterable[str], name: str) -> Iterator[tuple[float, list[float]]]:
    """Yield seconds since the first sample and the axes, as lines come. Repeats are skipped."""
    layout, first, last, unit_s, broken = None, None, -math.inf, None, None
    for number, raw in enumerate(lines, start=1):
        if not (line := raw.strip().lstrip("\ufeff")) or line.startswith("#"):
            continue
        if layout is None:
            layout, is_sample = _layout(line)
            if layout is None and number >= _HEADER_WITHIN:
                break
            if layout is None or not is_sample:
                continue
        if broken:  # A last line may be cut short by the end of a recording, and no other.
            raise InputError(
                f"{name}, line {broken}: this is not a time followed by accelerations."
            )
        try:
            cells = _cells(line, layout.delimiter)
            stamp, *axes = (_number(cells[n] or "nan") for n in (layout.time, *layout.axes))
        except ValueError, IndexError:
            broken = number
            continue
        if stamp <= last or not math.isfinite(stamp + sum(axes)):
            continue
        if first is None:
            first, unit_s = stamp, layout.unit_s
        elif unit_s is None:  # Seconds, or thousandths of them down to nanoseconds.
            unit_s = next((u for u in (1, 1e-3, 1e-6) if (stamp - first) * u < 0.9), 1e-9)
        last = stamp
        yield (
            (stamp - first) * (unit_s or 0),
            [value * (GRAVITY if layout.in_g else 1) for value in axes],
        )
    if first is None:
        raise InputError(
            f"{name} is not an accelerometer export: it needs a column of times, and of x, y and z."
        )


def read_motion(path: Path) -> tuple[Floats, Floats]:
    """Return the times, and a column for each axis in metres per second squared."""
    time_s, axes = map(np.array, zip(*samples(read_text(path).split("\n"), str(path)), strict=True))
    check_limits(str(path), duration_s=time_s[-1])
    return time_s, in_metres(axes)


def in_metres(axes: Floats) -> Floats:
    """Three axes whose steady part is 1 long hold gravity, and count in g."""
    in_g = axes.shape[1] == 3 and 0.85 < np.linalg.norm(axes.mean(0)) < 1.15
    return axes * (GRAVITY if in_g else 1)
