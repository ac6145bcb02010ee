"""Follow each stroke of the pen through the bands, and set filled shapes apart."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.drawings.bands import Band

# A mark thicker than this share of the page, and than `_FILLED_PX`, is a filled shape.
_FILLED = 0.05
_FILLED_PX = 16
# A mark this many times as long as it is thick is still a line.
_LONG = 12
# An upright bar is this many times as high as wide, and at least `_UPRIGHT_PX` high.
_UPRIGHT = 4
_UPRIGHT_PX = 8
# A mark with less than this share of the pen's area, or under `_SPECK_PX`, is dirt.
_SPECK = 0.35
_SPECK_PX = 3
# So is one shorter than this share of the page.
_SPECK_OF_PAGE = 1 / 600


@dataclass(eq=False)
class Stroke:
    """The bands that a stroke has to itself. Between them it lies under other marks."""

    bands: list[Band] = field(default_factory=list)

    @property
    def width(self) -> float:
        return max(self.bands, key=len).width

    @property
    def is_stub(self) -> bool:
        """Whether this may be no more than a ragged edge, or the side of a hole in the ink."""
        return len(self.bands) < 4 and sum(map(len, self.bands)) <= max(self.width, 5)

    def course(self) -> tuple[Floats, Floats]:
        """Columns and middles, without those that a junction pulls aside."""
        xs, ys = [], []
        bands = [band for band in self.bands if len(band) > 1] or self.bands
        for band in bands:
            cut = min(round(self.width / 2), (len(band) - 1) // 3)
            start = 0 if band is bands[0] else cut
            part = slice(start, len(band) if band is bands[-1] else len(band) - cut)
            xs.append(band.left + np.arange(len(band), dtype=float)[part])
            ys.append(band.middle[part])
        return np.concatenate(xs), np.concatenate(ys)


def _heading(band: Band, *, leaving: bool) -> tuple[float, float, float]:
    """A column near one end of a band, the middle there, and the slope."""
    skip, reach = min(round(band.width / 2), len(band) // 3), max(round(3 * band.width), 12)
    near, far = skip, min(skip + reach, len(band) - 1)
    if leaving:
        near, far = len(band) - 1 - near, len(band) - 1 - far
    slope = (band.middle[far] - band.middle[near]) / ((far - near) or 1)
    return band.left + near, float(band.middle[near]), float(slope)


def _mismatch(stroke: Stroke, band: Band) -> float:
    """How far, in pixels, a band is from going on where a stroke was heading."""
    telling = next((b for b in reversed(stroke.bands) if len(b) >= 4), stroke.bands[-1])
    x, y, slope = _heading(telling, leaving=True)
    to_x, to_y, to_slope = _heading(band, leaving=False)
    turn = abs(np.arctan(slope) - np.arctan(to_slope))
    aside = abs(y + slope * (to_x - x) - to_y) / np.hypot(1, slope)
    return float(aside + turn * (to_x - x + stroke.width))


def _is_shape(band: Band, page_px: int) -> bool:
    around = (
        sum(other.heights[end] for other in others)
        for others, end in ((band.before, -1), (band.after, 0))
    )
    upright = band.extent > max(_UPRIGHT * len(band), _UPRIGHT_PX)
    return bool(band.heights.max() >= 2 * max(around)) and (upright or _is_filled(band, page_px))


def _is_filled(band: Band, page_px: int) -> bool:
    stout = len(band) < _LONG * band.width or band.width > 3 * _FILLED * page_px
    return band.width > max(_FILLED * page_px, _FILLED_PX) and stout


def trace(bands: list[Band], page_px: int) -> tuple[list[Stroke], list[Band]]:
    """Return the strokes and the filled shapes on a page of this height."""
    shapes = {band for band in bands if _is_shape(band, page_px)}
    strokes: list[Stroke] = []
    carried: dict[Band, list[Stroke]] = defaultdict(list)
    for _, starting in groupby(bands, key=lambda band: band.left):
        column = list(starting)
        _hand_over(column, carried)
        for band in column:
            if band not in shapes and not carried[band]:
                strokes.append(Stroke())
                carried[band].append(strokes[-1])
            if band not in shapes and (len(carried[band]) == 1 or not band.after):
                _owner(carried[band], band).bands.append(band)
    return _without_specks(strokes, page_px), [band for band in bands if band in shapes]


def _owner(strokes: list[Stroke], band: Band) -> Stroke:
    return strokes[0] if len(strokes) == 1 else min(strokes, key=lambda s: _mismatch(s, band))


def _hand_over(starting: list[Band], carried: dict[Band, list[Stroke]]) -> None:
    """Give each new band the stroke that heads for it; the strokes left over share the nearest."""
    offers = [(s, band) for band in starting for before in band.before for s in carried[before]]
    if len(offers) > 1:
        served = {band for stroke, band in offers if not stroke.is_stub}
        offers = [(s, band) for s, band in offers if not (s.is_stub and band in served)]
        offers.sort(key=lambda offer: _mismatch(*offer))
    placed: set[Stroke] = set()
    for sharing in (False, True):
        for stroke, band in offers:
            if stroke in placed or (carried[band] and (stroke.is_stub or not sharing)):
                continue
            # Strokes that run together for much longer than a crossing takes have merged.
            if not carried[band] or len(band) < 40 * (stroke.width + carried[band][0].width):
                carried[band].append(stroke)
                placed.add(stroke)


def _without_specks(strokes: list[Stroke], page_px: int) -> list[Stroke]:
    """Leave out dust, and the spurs of rough edges."""
    if not strokes:
        return []
    areas = np.array([sum(band.heights.sum() for band in s.bands) for s in strokes])
    widths = np.array([stroke.width for stroke in strokes])
    order = widths.argsort()
    pen = widths[order[np.searchsorted(areas[order].cumsum(), areas.sum() / 2)]]
    kept = []
    for stroke, area in zip(strokes, areas, strict=True):
        length = max(sum(map(len, stroke.bands)), max(band.extent for band in stroke.bands))
        first, last = stroke.bands[0], stroke.bands[-1]
        if first.before or last.after:
            beside = max(band.width for band in (*first.before, *last.after))
            big = sum(map(len, stroke.bands)) > max(min(beside, 2 * pen), 2)
        else:
            big = area >= max(_SPECK * pen**2, _SPECK_PX) or length > 3 * pen
        if big and length > _SPECK_OF_PAGE * page_px:
            kept.append(stroke)
    return kept
