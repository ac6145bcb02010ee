"""Scan a picture in every direction for the twos and threes of the black keys."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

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


class Runs(NamedTuple):
    """Dark stretches along parallel lines; `to_pixels` maps a middle and a row to the picture."""

    rows: Ints
    centres: Floats
    widths: Floats
    contrast: Floats
    to_pixels: Floats

    def pixels(self, chosen: slice) -> Floats:
        rows = self.rows[chosen]
        return np.asarray(
            np.column_stack([self.centres[chosen], rows, np.ones(len(rows))]) @ self.to_pixels.T
        )


def scans(grey: Image) -> list[Runs]:
    """The dark stretches in every direction, at every scale."""
    found: list[Runs] = []
    level, scale = grey, 1
    while max(level.shape) >= 120:
        if max(level.shape) <= 1000:
            found += [_scan(level, angle, scale) for angle in _ANGLES]
        level, scale = cv2.pyrDown(level), scale * 2
    return [runs for runs in found if len(runs.rows) >= 6]


def find_seeds(scanned: list[Runs]) -> list[Seed]:
    """Return places that may be a keyboard, the likeliest first."""
    return sorted((seed for runs in scanned for seed in _seeds(runs)), key=lambda seed: -seed.merit)


def along_line(pixels: Floats, xs: Floats) -> Floats:
    """The homography from a plane to the picture that puts these `xs` at these pixels of a line.

    Across the line, the plane is taken to be upright and unstretched.
    """
    step = (pixels[-1] - pixels[0]) / (xs[-1] - xs[0])
    across = np.array([-step[1], step[0]])
    # Perspective along the line: distance = (a x + b) / (c x + 1).
    distance = (pixels - pixels[0]) @ step / (step @ step)
    terms = np.column_stack([xs, np.ones(len(xs)), -xs * distance])
    a, b, c = np.linalg.lstsq(terms, distance)[0]
    line = np.vstack([np.column_stack([step, across, pixels[0]]), [0, 0, 1]])
    return np.asarray(line @ np.array([[a, 0, b], [0, c * xs.mean() + 1, 0], [c, 0, 1]]))


def _scan(grey: Image, angle: float, scale: int) -> Runs:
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
    return Runs(*_dark_runs(lines), to_pixels * scale)


def _misfits(gaps: Floats) -> Floats:
    """How far each five gaps are from each pattern, at any size and with some perspective."""
    misfit = gaps[:, None] - _PATTERNS
    misfit = misfit - misfit.mean(axis=2, keepdims=True)
    perspective = (misfit @ _TREND / (_TREND @ _TREND)).clip(-0.1, 0.1)
    return np.asarray(np.sqrt(((misfit - perspective[..., None] * _TREND) ** 2).mean(axis=2)))


def _seeds(runs: Runs) -> Iterator[Seed]:
    rows, centres, widths, contrast, _ = runs
    gaps = sliding_window_view(np.log(np.maximum(np.diff(centres), 1e-3)), 5)
    key_px = np.exp(gaps.mean(axis=1) - _PATTERNS.mean())
    relative = sliding_window_view(widths, 6) / key_px[:, None]
    hit = (rows[:-5] == rows[5:]) & (key_px > 4)
    hit &= (relative.min(axis=1) > 0.3) & (relative.max(axis=1) < 1.15)
    misfit = np.full((len(gaps), len(_PATTERNS)), np.inf)
    misfit[hit] = _misfits(gaps[hit])
    phase, hit = misfit.argmin(axis=1), misfit.min(axis=1) < _MAX_MISFIT

    follows = np.r_[False, hit[1:] & hit[:-1] & (phase[1:] == (phase[:-1] + 1) % 5)]
    firsts, lasts = np.flatnonzero(hit & ~follows), np.flatnonzero(hit & ~np.r_[follows[1:], False])
    for first, last in zip(firsts, lasts, strict=True):
        chosen = slice(first, min(last + 6, first + 40))
        pixels = runs.pixels(chosen)
        merit = (len(pixels) - 5) * contrast[chosen].mean() - misfit[first].min()
        yield Seed(pixels, _BLACK[phase[first] :][: len(pixels)], float(merit))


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
