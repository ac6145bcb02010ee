"""Scan a picture in every direction for the twos and threes of the black keys."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hands2midi.arrays import Floats, Image, Ints
from hands2midi.vision.keyboard.geometry import black_pitches, key_centre

# A line 5 degrees off stays among the black keys for six octaves.
_ANGLES = np.radians(np.arange(0, 180, 10))
_ROW_STEP_PX = 3
# Each level of the pyramid serves white keys of about 5 to 25 pixels.
_WINDOW_PX = 25
_BLACK = black_pitches(0, 140)
# The logarithms of an octave of gaps between black keys, starting from each of the five.
_PATTERNS = sliding_window_view(np.log(np.diff(key_centre(_BLACK[:10]))), 5)
_TREND = np.arange(5) - 2.0
_MAX_MISFIT = 0.085


@dataclass(frozen=True, slots=True)
class Seed:
    """The pixels at which a straight line crosses successive black keys, and their pitches."""

    pixels: Floats
    pitches: Ints
    merit: float


def find_seeds(grey: Image) -> list[Seed]:
    """Return places that may be a keyboard, the likeliest first."""
    seeds, level, scale = [], grey, 1
    while max(level.shape) >= 120:
        if max(level.shape) <= 1000:
            for angle in _ANGLES:
                seeds += _scan(level, angle, scale)
        level, scale = cv2.pyrDown(level), scale * 2
    return sorted(seeds, key=lambda seed: -seed.merit)


def _scan(grey: Image, angle: float, scale: int) -> list[Seed]:
    size = np.array(grey.shape[::-1])
    along, across = (
        np.array([np.cos(angle), np.sin(angle)]),
        np.array([-np.sin(angle), np.cos(angle)]),
    )
    length, breadth = np.abs(along) @ size, np.abs(across) @ size
    origin = size / 2 - along * length / 2 - across * breadth / 2
    to_pixels = np.column_stack([along, across * _ROW_STEP_PX, origin])
    shape = (int(length) + 1, int(breadth / _ROW_STEP_PX) + 1)
    lines = cv2.warpAffine(grey, to_pixels, shape, flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    rows, centres, widths, contrast = _dark_runs(lines)
    if len(rows) < 6:
        return []

    gaps = sliding_window_view(np.log(np.maximum(np.diff(centres), 1e-3)), 5)
    misfit = gaps[:, None] - _PATTERNS
    key_px = np.exp(misfit.mean(axis=(1, 2)))
    misfit = misfit - misfit.mean(axis=2, keepdims=True)
    perspective = (misfit @ _TREND / (_TREND @ _TREND)).clip(-0.1, 0.1)
    misfit = np.sqrt(((misfit - perspective[..., None] * _TREND) ** 2).mean(axis=2))
    phase = misfit.argmin(axis=1)
    relative = sliding_window_view(widths, 6) / key_px[:, None]
    hit = (rows[:-5] == rows[5:]) & (misfit.min(axis=1) < _MAX_MISFIT) & (key_px > 4)
    hit &= (relative.min(axis=1) > 0.3) & (relative.max(axis=1) < 1.15)

    follows = np.r_[False, hit[1:] & hit[:-1] & (phase[1:] == (phase[:-1] + 1) % 5)]
    firsts, lasts = np.flatnonzero(hit & ~follows), np.flatnonzero(hit & ~np.r_[follows[1:], False])
    seeds = []
    for first, last in zip(firsts, lasts, strict=True):
        runs = slice(first, min(last + 6, first + 40))
        places = np.column_stack([centres[runs], rows[runs], np.ones(len(rows[runs]))])
        merit = (len(places) - 5) * contrast[runs].mean() - misfit[first].min()
        pitches = _BLACK[phase[first] :][: len(places)]
        seeds.append(Seed(places @ to_pixels.T * scale, pitches, float(merit)))
    return seeds


def _dark_runs(lines: Image) -> tuple[Ints, Floats, Floats, Floats]:
    """The row, middle, width and contrast of each dark stretch, leaving out hairlines."""
    window = np.ones((1, _WINDOW_PX), np.uint8)
    high, low = (f(lines, window).astype(np.float32) for f in (cv2.dilate, cv2.erode))
    contrast = (high - low) / (high + 8)
    dark = (2.0 * lines < high + low) & (contrast > 0.25)
    dark[:, [0, -1]] = False
    flips = np.flatnonzero(dark.ravel()[1:] != dark.ravel()[:-1])
    starts, ends = flips[::2], flips[1::2]
    widths = (ends - starts).astype(float)
    padded = np.pad(widths, 1)
    wide = widths >= 0.45 * np.minimum(padded[:-2], padded[2:])
    rows, centres = np.divmod((starts + ends + 1)[wide] / 2, lines.shape[1])
    return rows.astype(int), centres, widths[wide], contrast.ravel()[starts[wide] + 1]
