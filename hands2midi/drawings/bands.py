"""Cut ink into bands: stretches, from left to right, that neither fork nor join."""

from dataclasses import dataclass, field
from functools import cached_property

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image, Ints
from hands2midi.smoothing import runs

# A band ends where its height jumps by this factor: a line meets a shape.
_JUMP = 3
# Smaller jumps than this are a thin line's roughness.
_JUMP_PX = 12
# More runs of ink, or more bands, mean a photograph and no drawing.
_MOST_RUNS = 3_000_000
_MOST_BANDS = 60_000


class TooBusyError(Exception):
    """The picture is a texture or a photograph, and no drawing."""


def row_runs(marked: Image) -> tuple[Ints, Ints, Ints]:
    """The row, the start and the stop of each run of marked pixels."""
    padded = cv2.copyMakeBorder(marked, 0, 0, 1, 1, cv2.BORDER_CONSTANT).ravel()
    changes = padded[1:] != padded[:-1]
    if np.count_nonzero(changes) > 2 * _MOST_RUNS:
        raise TooBusyError
    row, column = np.divmod(np.flatnonzero(changes), marked.shape[1] + 2)
    return row[::2], column[::2], column[1::2]


@dataclass(eq=False)
class Band:
    """One run of ink in each column from `left` on. `bottom` is the first row below it."""

    left: int
    top: Ints
    bottom: Ints
    before: list[Band] = field(default_factory=list)
    after: list[Band] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.top)

    @cached_property
    def middle(self) -> Floats:
        return (self.top + self.bottom - 1) / 2

    @cached_property
    def heights(self) -> Ints:
        return self.bottom - self.top

    @cached_property
    def extent(self) -> int:
        return int(self.bottom.max() - self.top.min())

    @cached_property
    def width(self) -> float:
        """The thickness of the pen that would draw this."""
        step = min(max(int(np.median(self.heights)), 3), max(len(self) // 3, 1))
        rises = (
            (self.middle[step:] - self.middle[:-step]) / step if len(self) > step else np.zeros(1)
        )
        return float(np.median(self.heights[: len(rises)] / np.hypot(1, rises)))


def bands_of(marked: Image) -> list[Band]:
    """The bands from left to right, linked to those that they touch."""
    x, top, bottom = row_runs(cv2.transpose(marked))
    span, height = marked.shape[0] + 2, bottom - top
    first = np.searchsorted(x * span + bottom, (x + 1) * span + top)
    count = np.searchsorted(x * span + top, (x + 1) * span + bottom, side="right") - first
    source = np.repeat(np.arange(len(x)), count)
    target = first[source] + np.arange(len(source)) - (np.cumsum(count) - count)[source]
    low, high = np.sort([height[source], height[target]], axis=0)
    plain = (count[source] == 1) & (np.bincount(target, minlength=len(x))[target] == 1)
    plain &= (high <= _JUMP * low) | (high - low <= _JUMP_PX)
    root = np.arange(len(x))
    root[target[plain]] = source[plain]
    for _ in range(marked.shape[1].bit_length()):
        root = root[root]
    if len(x) - plain.sum() > _MOST_BANDS:
        raise TooBusyError
    order = np.argsort(root, kind="stable")
    own = (order[start:stop] for start, stop in runs(root[order]))
    bands = {int(rows[0]): Band(int(x[rows[0]]), top[rows], bottom[rows]) for rows in own}
    for a, b in zip(root[source[~plain]].tolist(), root[target[~plain]].tolist(), strict=True):
        bands[a].after.append(bands[b])
        bands[b].before.append(bands[a])
    return list(bands.values())
