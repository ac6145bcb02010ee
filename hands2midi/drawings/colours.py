"""Sort marks by the pen that drew them."""

import colorsys
from collections import defaultdict

import numpy as np

from hands2midi.drawings.marks import Mark

_HUES = {"red": 0, "orange": 30, "yellow": 57, "green": 120, "cyan": 180, "blue": 225}
_HUES |= {"purple": 280, "pink": 322}
# Less colour than this is black, grey or white.
_COLOURLESS = 0.18
# About how much one pen's hue varies.
_SPREAD_DEG = 9


def _apart(a: float, b: float) -> float:
    return abs((a - b + 180) % 360 - 180)


def by_colour(marks: list[Mark]) -> dict[str, list[Mark]]:
    """The marks of each pen, by the name of its colour."""
    hsv = np.array([colorsys.rgb_to_hsv(*np.divide(mark.colour, 255)) for mark in marks])
    hues, coloured = 360 * hsv[:, 0], hsv[:, 1] * hsv[:, 2] > _COLOURLESS
    circle = np.arange(360)
    counts = np.bincount(hues[coloured].astype(int) % 360, minlength=360)
    density = (
        np.exp(-((((circle[:, None] - circle + 180) % 360 - 180) / _SPREAD_DEG) ** 2) / 2) @ counts
    )
    peaks = circle[
        (density > np.roll(density, 1)) & (density >= np.roll(density, -1)) & (density > 0.5)
    ]
    names: dict[int, str] = {}
    for peak in peaks.tolist():
        name = min(_HUES, key=lambda name: _apart(_HUES[name], peak))
        taken = sum(other.startswith(name) for other in names.values())
        names[peak] = f"{name} {taken + 1}" if taken else name
    pens = defaultdict(list)
    for mark, hue, has_colour in zip(marks, hues.tolist(), coloured, strict=True):
        grey = "white" if min(mark.colour) > 215 else "black"
        pens[names[min(names, key=lambda p: _apart(p, hue))] if has_colour else grey].append(mark)
    return dict(pens)
