"""Grow a seed into the whole row of black keys.

The plane here has x in white keys from a C, and y from 0 to 1 along a black key. The pattern
looks the same upside down, so which end of a key is its tip is decided later.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from hands2midi.arrays import Bools, Floats, Image, Ints
from hands2midi.vision.keyboard.geometry import black_pitches, key_centre
from hands2midi.vision.keyboard.projection import Projection
from hands2midi.vision.keyboard.projection_fit import Marks, X, Y, peak_near, refit
from hands2midi.vision.keyboard.scan_lines import Seed, along_line

PER_KEY = 16
_YS = np.arange(-0.4, 1.41, 0.025)
# The depths at which a key's place is measured.
_BANDS = (0.3, 0.7)
_MIN_CONTRAST = 0.28
# Two hands side by side hide about this many white keys.
_WIDEST_GAP = 22


@dataclass(frozen=True, slots=True)
class BlackKeys:
    """Measurements of a row of black keys, NaN where a key could not be seen."""

    pitches: Ints
    xs: Floats  # One row per band.
    ends: Floats  # A row for the ends near y = 0, and one for those near 1.

    @property
    def found(self) -> Bools:
        """The keys that are where they should be, from end to end."""
        placed = (np.abs(self.xs - key_centre(self.pitches)) < 0.25).all(axis=0)
        return np.asarray(placed & (np.abs(self.ends - [[0], [1]]) < 0.15).any(axis=0))

    def marks(self, true_x: Floats) -> Marks:
        """The measurements, given where each key's middle should appear."""
        marks = Marks(np.zeros((0, 5)))
        for end in (0, 1):
            marks += Marks.of(self.xs[end], _BANDS[end], axis=X, true=true_x, error=0.05)
            marks += Marks.of(self.xs[end], self.ends[end], axis=Y, true=end, error=0.02)
        return marks


def columns(low_x: float, high_x: float) -> Floats:
    """The places at which a stretch of keyboard is sampled."""
    return np.arange(np.floor(low_x) - 2, np.ceil(high_x) + 2, 1 / PER_KEY)


def _darkness(strip: Floats) -> tuple[Floats, Floats]:
    """How much darker than the keys on both sides each place is, and how bright those are."""
    middle = cv2.blur(strip, (5, 1))
    side: Image = cv2.dilate(strip, np.ones((1, 5)))
    flanks = np.minimum(np.roll(side, 9, axis=1), np.roll(side, -9, axis=1))
    return flanks - middle, flanks


def _run_ends(profile: Floats, ys: Floats, inside: Bools) -> tuple[float, float]:
    """Where a profile, high in the `inside` rows, falls to half on either side of them."""
    half, rows = np.median(profile[inside]) / 2, np.flatnonzero(inside)
    low = (profile < half) & (half > 0)
    before = np.flatnonzero((low & np.roll(low, 1))[: rows[0]])
    after = rows[-1] + 1 + np.flatnonzero((low & np.roll(low, -1))[rows[-1] + 1 :])

    def crossing(outer: np.intp, inner: np.intp) -> float:
        return float(np.interp(half, profile[[outer, inner]], ys[[outer, inner]]))

    return (
        crossing(before[-1], before[-1] + 1) if len(before) else np.nan,
        crossing(after[0], after[0] - 1) if len(after) else np.nan,
    )


def measure(grey: Image, projection: Projection, low_x: float, high_x: float) -> BlackKeys:
    """Look for every black key between two places."""
    pitches, xs = black_pitches(low_x, high_x), columns(low_x, high_x)
    strip = projection.rectify(grey, xs, _YS)
    darkness, flanks = _darkness(strip)
    bar = np.cos(np.linspace(-1.5 * np.pi, 1.5 * np.pi, 29))
    bar = np.where(bar > 0, -bar / bar.clip(0).sum(), bar / bar.clip(None, 0).sum())
    places = []
    for band in _BANDS:
        rows = np.abs(_YS - band) < 0.13
        likeness = np.convolve(strip[rows].mean(axis=0), bar, "same")
        x = peak_near(likeness, xs, key_centre(pitches), 0.4)
        contrast = darkness[rows].mean(axis=0) / (flanks[rows].mean(axis=0) + 5)
        seen = projection.in_view(np.column_stack([key_centre(pitches), np.full(len(x), band)]))
        places.append(np.where(seen & (np.interp(x, xs, contrast) > _MIN_CONTRAST), x, np.nan))
    ends = np.full((2, len(pitches)), np.nan)
    for key in np.flatnonzero(np.isfinite(np.array(places)).all(axis=0)):
        column = round((np.mean([x[key] for x in places]) - xs[0]) * PER_KEY)
        ends[:, key] = _run_ends(darkness[:, column], _YS, np.abs(_YS - 0.5) < 0.2)
    return BlackKeys(pitches, np.array(places), ends)


def _sprout(grey: Image, seed: Seed) -> Projection | None:
    """Find how the seed's keys slant and where they end."""
    centres = key_centre(seed.pitches)
    to_pixels = along_line(seed.pixels, centres)
    flat = Projection(np.linalg.inv(to_pixels), (grey.shape[1], grey.shape[0]))

    # An octave or two is enough, and slants alike even where the keys fan out.
    centres = centres[max(0, len(centres) // 2 - 4) :][:8]
    xs, ys = columns(centres[0] - 6, centres[-1] + 6), np.arange(-7, 7.01, 0.1)
    darkness, _ = _darkness(flat.rectify(grey, xs, ys))
    slants = np.arange(-1.2, 1.21, 0.04)
    paths = centres[:, None, None] + slants[:, None] * ys
    at = np.round((paths - xs[0]) * PER_KEY).astype(int).clip(0, len(xs) - 1)
    profiles = np.median(darkness[np.arange(len(ys)), at], axis=0)
    best = int((profiles.clip(0) @ np.exp(-np.abs(ys) / 3)).argmax())
    start, end = _run_ends(profiles[best], ys, np.abs(ys) < 0.15)
    if not 0.7 < end - start < 9:
        return None
    depth = end - start
    return flat.then(np.array([[1, -slants[best], 0], [0, 1 / depth, -start / depth], [0, 0, 1]]))


def grow(grey: Image, seed: Seed) -> tuple[Projection, BlackKeys] | None:
    """Measure, refit and reach further, until no more keys turn up."""
    projection = _sprout(grey, seed)
    if projection is None:
        return None
    centres = key_centre(seed.pitches)
    low, high = centres[max(0, len(centres) // 2 - 4) :][:8][[0, -1]]
    reach = np.array([0.5, 0.5])
    for _ in range(40):
        keys = measure(grey, projection, low - reach[0], high + reach[1])
        projection = refit(projection, keys.marks(key_centre(keys.pitches)), lens=high - low > 14)
        keys = measure(grey, projection, low - reach[0], high + reach[1])
        found = _row_of(keys)
        if len(found) < 5:
            return None
        grew = np.array([found[0] < low, found[-1] > high])
        if not grew.any() and reach.min() >= _WIDEST_GAP:
            break
        low, high = min(low, found[0]), max(high, found[-1])
        reach = np.where(grew, 2.5 + (high - low) / 6, np.minimum(reach * 1.5 + 2.5, _WIDEST_GAP))
    return projection, measure(grey, projection, found[0] - 0.1, found[-1] + 0.1)


def _row_of(keys: BlackKeys) -> Floats:
    """The places of the keys found, leaving out any that has no neighbour to vouch for it."""
    found = np.pad(keys.found, 1)
    return key_centre(keys.pitches[found[1:-1] & (found[:-2] | found[2:])])
