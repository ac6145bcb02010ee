"""Find a keyboard that is seen from one end, where the black keys merge into twos and threes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hands2midi.arrays import Floats, Image
from hands2midi.vision.keyboard.calibration import LOWEST_CAMERA, Calibration
from hands2midi.vision.keyboard.geometry import BLACK_HEIGHT, KEY_DEPTH, white_pitch
from hands2midi.vision.keyboard.projection import Projection
from hands2midi.vision.keyboard.scan_lines import Runs, along_line
from hands2midi.vision.keyboard.side_fit import PER_KEY, SideView

# In white keys: the middle of the first pair of black keys.
_PAIR_X = 1.5
# In white keys: from one group of black keys to the next.
_GROUPS_APART = 3.5
_ALTERNATING = np.array([-1, 1, -1, 1]) / 2
# Fitting is slow, so only the best few starts are tried, and fewer are followed to the end.
_SEEDS_TRIED = 8
_SEEDS_GROWN = 4
# The first guess, in white keys, at how much a black key's side hides.
_USUAL_FLANK = 0.7
# The first guess at how much more it hides with each key further away.
_USUAL_GROWTH = 0.02
# With less of the black keys' sides in view, the search from above is the more exact.
_LEAST_FLANK = 0.4
_ALIKE = 0.55
# In white keys: a narrower or a wider fit is no piano.
_FEWEST_KEYS = 18
_MOST_KEYS = 56
# So many well-matched keys are the whole keyboard, or all that is in view.
_ENOUGH = 38
# Two hands hide about this many groups.
_HIDDEN_GROUPS = 5
# And one hand, from a low camera, this many white keys.
_HIDDEN_KEYS = 12


class _Seed(NamedTuple):
    """The pixels at which a line crosses successive groups, and their places on the plane."""

    merit: float
    pixels: Floats
    xs: Floats


class _Start(NamedTuple):
    """A rough view of two octaves around `middle`, its match and the white keys' level in it."""

    match: float
    white: float
    view: SideView
    middle: float


def find_from_the_side(grey: Image, scanned: list[Runs]) -> Calibration | None:
    """Return the keyboard, its octave still unnamed."""
    seeds = sorted((seed for runs in scanned for seed in _seeds(runs)), key=lambda s: -s.merit)
    smooth = cv2.GaussianBlur(grey.astype(np.float32), (0, 0), 0.6)
    starts = [start for seed in seeds[:_SEEDS_TRIED] for start in _sprouts(smooth, seed)]
    starts = [start for start in starts if start.match > 0.65]
    # Behind the keys of an open piano lies pale wood, but the keys are the whitest.
    starts.sort(key=lambda start: -start.match * start.white)
    best, most = None, 0.0
    for start in starts[:_SEEDS_GROWN]:
        merit, keys = _grown(smooth, start.view, start.middle) or (0.0, None)
        if merit * start.white > most:
            best, most = keys, merit * start.white
        if merit > _ENOUGH:
            break
    return best


def _seeds(runs: Runs) -> Iterator[_Seed]:
    """Dark stretches that are evenly spaced, nearly touch, and are in turn narrow and wide."""
    spacing = np.maximum(sliding_window_view(np.diff(runs.centres), 3), 1e-3)
    trend = np.log(spacing[:, 2] / spacing[:, 0]) / 2
    uneven = np.abs(np.log(spacing[:, 1] ** 2 / spacing[:, 0] / spacing[:, 2]))
    local = spacing[:, 1:2] * np.exp(trend.clip(-1, 1)[:, None] * (np.arange(4) - 1.5))
    widths = sliding_window_view(runs.widths, 4) / local
    swing = widths @ _ALTERNATING
    misfit = np.abs(widths - widths.mean(axis=1)[:, None] - swing[:, None] * _ALTERNATING).max(1)
    hit = (runs.rows[:-3] == runs.rows[3:]) & (spacing[:, 1] > 6) & (np.abs(trend) < 0.3)
    hit &= (uneven < 0.3) & (misfit < 0.14) & (np.abs(np.abs(swing) - 0.3) < 0.15)
    hit &= widths.mean(axis=1) > 0.6
    follows = np.r_[False, hit[1:] & hit[:-1] & (swing[1:] * swing[:-1] < 0)]
    firsts, lasts = np.flatnonzero(hit & ~follows), np.flatnonzero(hit & ~np.r_[follows[1:], False])
    for first, last in zip(firsts, lasts, strict=True):
        pixels = runs.pixels(chosen := slice(first, last + 4))
        merit = (len(pixels) - 3) * runs.contrast[chosen].mean() - misfit[first] - uneven[first]
        groups = np.arange(len(pixels)) + int(swing[first] < 0)
        yield _Seed(float(merit), pixels, _PAIR_X + _GROUPS_APART * groups)


def _sprouts(grey: Image, seed: _Seed) -> Iterator[_Start]:
    """For the player on either side, the best of all slants and depths of the keys."""
    slant, depth, line_y = (
        grid.ravel()[:, None, None]
        for grid in np.meshgrid(
            np.tan(np.radians(np.arange(-55, 56, 6))), np.geomspace(0.8, 4, 8), [1, 2, 3]
        )
    )
    ys = np.array([0.6, 1.8, 3.0, 3.6, 4.5, 5.7, 6.7])
    # The twos and threes are symmetric about D, so try them from both sides.
    for pixels, centres in ((seed.pixels, seed.xs), (seed.pixels[::-1], 3 - seed.xs[::-1])):
        steps = np.linalg.norm(np.diff(pixels, axis=0), axis=1)
        flank, middle = np.copysign(_USUAL_FLANK, steps[0] - steps[-1]), float(centres.mean())
        to_pixels = along_line(pixels, centres + flank / 2)
        flat = Projection(np.linalg.inv(to_pixels), (grey.shape[1], grey.shape[0]))
        xs = middle + np.arange(-7, 7, 1 / 3)
        across = depth * (ys[:, None] - line_y)
        places = np.stack(np.broadcast_arrays(xs + slant * across, across), axis=-1)
        grid = flat.to_pixels(places.reshape(len(slant), -1, 2)).clip(-3e4, 3e4).astype(np.float32)
        seen = cv2.remap(grey, grid, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
        view = SideView(flat, flank - _USUAL_GROWTH * middle, _USUAL_GROWTH)
        drawn = view.drawing(xs, ys).ravel()
        whites = seen[:, drawn > 0.9].mean(axis=1)
        drawn, seen = drawn - drawn.mean(), seen - seen.mean(axis=1, keepdims=True)
        match = seen @ drawn / (np.linalg.norm(seen, axis=1) * np.linalg.norm(drawn) + 1e-6)
        best = int(match.argmax())
        s, d, y = (values[best].item() for values in (slant, depth, line_y))
        view = replace(view, projection=flat.then([[1, -s, 0], [0, 1 / d, y], [0, 0, 1]]))
        yield _Start(float(match[best]), float(whites[best]), view, middle)


def _grown(grey: Image, view: SideView, middle: float) -> tuple[float, Calibration] | None:
    """Refit and reach further, for as long as groups turn up. Return the keys and their merit."""
    low, high = middle - 7, middle + 7
    view = view.refitted(grey, low, high, (0.5, 0.5, 0.4, 0.3, 0.3, 0.2, 0.2))
    for _ in range(12):
        reached = _reach(grey, view, low, -1), _reach(grey, view, high, 1)
        if reached == (low, high) or reached[1] - reached[0] > 64:
            break
        low, high = reached
        view = view.refitted(grey, low, high, (0.4, 0.3, 0.2))
    view = view.refitted(grey, low + 1, high - 1, (0.2, 0.15, 0.12, 0.1, 0.1))
    first, last = _end(grey, view, low, -1), _end(grey, view, high, 1)
    likeness = view.likeness(grey, np.arange(low, high, 1 / PER_KEY))
    flank = np.abs(view.flank + view.growth * np.array([first, last])).max()
    if not _FEWEST_KEYS <= last - first <= _MOST_KEYS or likeness < _ALIKE or flank < _LEAST_FLANK:
        return None
    outline = np.array([[first, 0], [last, 0], [last, KEY_DEPTH], [first, KEY_DEPTH]])
    keys = Calibration(
        view.projection.to_pixels(outline),
        int(white_pitch(first)),
        int(white_pitch(last - 1)),
        view.projection.image_size,
        black_depth=float(np.clip(view.tip_y / KEY_DEPTH, 0.4, 0.85)),
        octave_known=False,
    )
    middle_flank = view.flank + view.growth * (first + last) / 2
    return likeness * keys.width, keys.seen_from(_camera(keys, middle_flank))


def _reach(grey: Image, view: SideView, end: float, way: int) -> float:
    """The end of the next group outward that looks right, if need be past a hand."""
    for count in range(1, _HIDDEN_GROUPS + 2):
        further = end + way * count * _GROUPS_APART
        xs = np.sort(further - way * np.arange(0, 1.3 * _GROUPS_APART, 1 / PER_KEY))
        if view.likeness(grey, xs) > (_ALIKE if count == 1 else 0.75):
            return further
    return end


def _end(grey: Image, view: SideView, end: float, way: int) -> int:
    """The edge of the last white key, from well within the last group."""

    def level(edge: int, low_y: float = 4.6, high_y: float = 5.8) -> float:
        xs = edge + way * np.linspace(0.3, 0.7, 3)
        return float(np.median(view.projection.rectify(grey, xs, np.linspace(low_y, high_y, 5))))

    def resumes(edge: int) -> bool:
        """Whether there are keys again, white in front and mostly black behind."""
        three = range(edge, edge + 3 * way, way)
        in_view = view.projection.in_view([three[-1] + way * 0.5, 4.4])
        whites, backs = [level(e) for e in three], [level(e, 1, 3) for e in three]
        return bool(in_view and min(whites) > 0.8 * white and np.median(backs) < 0.45 * white)

    edge = round(end - way * _GROUPS_APART)
    white = float(np.median([level(edge - way * back) for back in range(3)]))
    while way * (edge - end) < _MOST_KEYS and view.projection.in_view([edge + way * 0.5, 4.4]):
        if level(edge) >= 0.6 * white:
            white, edge = max((3 * white + level(edge)) / 4, 0.97 * white), edge + way
        elif hidden := next((n for n in range(1, _HIDDEN_KEYS) if resumes(edge + way * n)), 0):
            edge += way * hidden
        else:
            break
    return edge


def _camera(keys: Calibration, flank: float) -> tuple[float, ...]:
    """Where a camera stands that sees the keys so, and this much of the middle ones' sides.

    Its focal length is the one that best leaves the keys square and explains that flank.
    """
    size = np.array(keys.image_size)
    to_centred = np.array([[1, 0, -size[0] / 2], [0, 1, -size[1] / 2], [0, 0, 1]])
    to_pixels = to_centred @ np.linalg.inv(keys.projection.homography)
    cameras = []
    for focal_px in size.max() * np.geomspace(0.4, 4, 40):
        along, across, origin = (to_pixels / np.array([[focal_px], [focal_px], [1]])).T
        lengths = np.linalg.norm([along, across], axis=1)
        up = np.cross(along, across) / lengths[1]
        x, y, height = np.linalg.solve(np.column_stack([along, across, up]), -origin)
        height = max(abs(height), LOWEST_CAMERA + 0.1)
        implied = (keys.width / 2 - x) * BLACK_HEIGHT / (height - BLACK_HEIGHT)
        skew = along @ across / lengths.prod()
        misfit = np.log(lengths[0] / lengths[1]) ** 2 + 4 * skew**2 + (implied - flank) ** 2
        cameras.append((misfit, (float(x), float(y), float(height))))
    return min(cameras)[1]
