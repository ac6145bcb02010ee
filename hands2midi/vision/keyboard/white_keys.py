"""Complete a row of black keys with the white ones: their side, front edge, gaps and ends."""

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.vision.keyboard import geometry
from hands2midi.vision.keyboard.black_keys import PER_KEY, BlackKeys, columns, measure
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.geometry import is_black, key_centre, white_pitch
from hands2midi.vision.keyboard.projection import Projection
from hands2midi.vision.keyboard.projection_fit import Marks, X, Y, peak_near, refit

# Just in front of the black keys, where every white key has its full width.
_APRON = np.linspace(1.1, 1.3, 6)
_BETWEEN = np.linspace(0.3, 0.8, 6)
# Half a turn about D, which leaves the pattern as it was.
_TURN = np.array([[-1, 0, 3], [0, -1, 1], [0, 0, 1]])
# Black keys stand 12 mm proud, so toward the picture's edges they seem to slide outward.
_MAX_PARALLAX = 0.4


def complete(grey: Image, projection: Projection, keys: BlackKeys) -> Calibration | None:
    """Return the keyboard, its octave still unnamed, or None if there are no white keys."""
    low, high = key_centre(keys.pitches[[0, -1]])
    sides = [(projection, low, high), (projection.then(_TURN), 3 - high, 3 - low)]
    whiteness = [_whiteness(grey, *side) for side in sides]
    if max(whiteness) < 0.55:
        return None
    projection, low, high = sides[int(np.argmax(whiteness))]

    edges = np.arange(np.ceil(low), high)
    keys = measure(grey, projection, low - 0.1, high + 0.1)
    front, front_marks = _front_edge(grey, projection, edges + 0.5)
    parallax, gaps = _gaps(grey, projection, edges, front)
    seen_x = key_centre(keys.pitches)
    marks = keys.marks(seen_x - np.polyval(parallax, seen_x)) + front_marks
    marks += Marks.of(gaps, (1 + front) / 2, axis=X, true=edges, error=0.04)
    projection = refit(projection, marks, lens=high - low > 14)

    first, last = (_last_key(grey, projection, x, step) for x, step in ((low, -1), (high, 1)))
    lowest, highest = int(white_pitch(first)), int(white_pitch(last))
    keys = measure(grey, projection, first + 0.5, last + 0.5)
    black_shifts = np.where(keys.found, keys.xs.mean(axis=0) - key_centre(keys.pitches), np.nan)
    edges = np.arange(first, last + 2.0)
    edge_shifts = _gaps(grey, projection, edges, front)[1] - edges
    edge_shifts[[0, -1]] = np.nan
    outline = np.array([[first, 0], [last + 1, 0], [last + 1, front], [first, front]])
    return Calibration(
        projection.to_pixels(outline),
        lowest,
        highest,
        projection.image_size,
        lens=projection.lens,
        black_depth=1 / front,
        octave_known=False,
        edge_shifts=_filled(edge_shifts),
        black_shifts=_filled(black_shifts),
    )


def _whiteness(grey: Image, projection: Projection, low: float, high: float) -> float:
    """How much the side at y > 1 looks like white keys: as bright as they, and slit like them."""
    xs = columns(low + 2, high - 2)
    between = projection.rectify(grey, xs, _BETWEEN).mean(axis=0)
    white = cv2.dilate(between[None], np.ones((1, 2 * PER_KEY)))[0] + 5
    apron = projection.rectify(grey, xs, _APRON)
    brightness = np.percentile(apron.min(axis=0) / white, 65)
    slits = np.abs((_slits(apron) / white).clip(0, 0.1) @ np.exp(2j * np.pi * xs)) / len(xs)
    if (
        np.cov(apron[-1], between)[0, 1] > 0.6 * between.var()
    ):  # The black keys go on: these are not tips.
        return 0.0
    return float(min(brightness, 0.9) + min(30 * slits, 0.3))


def _slits(strip: Floats) -> Floats:
    """The strength of thin dark lines along the keys."""
    profile = cv2.GaussianBlur(np.median(strip, axis=0)[None], (0, 0), 1)[0]
    return np.asarray(np.minimum(np.roll(profile, 4), np.roll(profile, -4)) - profile)


def _front_edge(grey: Image, projection: Projection, middles: Floats) -> tuple[float, Marks]:
    """The y at which the white keys end: the first clear fall in their brightness."""
    ys = np.arange(1.1, 2.5, 0.0125)
    strip = np.mean([projection.rectify(grey, middles + dx, ys) for dx in (-0.2, 0, 0.2)], axis=0)
    strip = cv2.GaussianBlur(strip / (strip[:8].mean(axis=0) + 5), (1, 0), sigmaX=0, sigmaY=1.5)
    fall = np.pad(strip[:-4] - strip[4:], ((2, 2), (0, 0)))
    common = cv2.blur(np.percentile(fall, 60, axis=1)[:, None], (1, 5))[:, 0] * (ys > 1.22)
    clear = (common >= max(0.4 * common.max(), 0.03)) & (common >= np.roll(common, -1))
    front = float(ys[clear.argmax()]) if clear.any() else 1 / geometry.BLACK_DEPTH
    found = np.array([peak_near(column, ys, np.array([front]), 0.12)[0] for column in fall.T])
    found[(fall.max(axis=0) < 0.05) | ~clear.any()] = np.nan
    if np.isfinite(found).any():
        front = float(np.nanmedian(found))
    return front, Marks.of(middles, found, axis=Y, true=front, error=0.015)


def _gaps(
    grey: Image, projection: Projection, edges: Floats, front: float
) -> tuple[Floats, Floats]:
    """Return a line for how far the gaps between white keys lie from `edges`, and their places."""
    xs = columns(edges[0], edges[-1])
    strip = projection.rectify(grey, xs, np.linspace(1.1, front - 0.08, 12))
    slits = (_slits(strip) / (np.median(strip) + 5)).clip(-0.03, 0.06)
    shifts = np.linspace(-_MAX_PARALLAX, _MAX_PARALLAX, 21)
    at_low, at_high = (grid.ravel() for grid in np.meshgrid(shifts, shifts))
    combs = edges + np.linspace(at_low, at_high, len(edges), axis=1)
    strength = np.interp(combs, xs, slits).mean(axis=1)
    comb = combs[strength.argmax()]
    if strength.max() < 0.004:
        return np.zeros(2), np.full(len(edges), np.nan)
    found = peak_near(_slits(strip), xs, comb, 0.2)
    found[~(np.interp(found, xs, slits) > strength.max() / 3)] = np.nan
    return np.polyfit(edges, comb - edges, 1), found


def _last_key(grey: Image, projection: Projection, black_x: float, step: int) -> int:
    """Walk outward from the last black key found for as long as there are white keys."""

    def level(x: float, ys: Floats) -> float:
        return float(np.median(projection.rectify(grey, x + np.linspace(-0.15, 0.15, 3), ys)))

    key = round(black_x) - (step < 0)
    white = np.median([level(key + 0.5 - step * back, _APRON) for back in range(3)])
    while abs(key - black_x) < 8 and projection.in_view([key + step + 0.5, _APRON[0]]):
        between = int(white_pitch(key)) + step
        black_there = level(float(key_centre(between)), _BETWEEN) < 0.6 * white
        if is_black(between) and not black_there:
            break
        brightness = level(key + step + 0.5, _APRON)
        if brightness < 0.62 * white:
            break
        key, white = key + step, (white + brightness) / 2
    return key


def _filled(shifts: Floats) -> Floats:
    """Bridge unmeasured keys, and rein in any that strays from its neighbours."""
    known = np.flatnonzero(np.isfinite(shifts))
    if len(known) < 3:
        return np.zeros(len(shifts))
    filled = np.interp(np.arange(len(shifts)), known, shifts[known])
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(filled, 3, "reflect"), 7)
    usual = np.median(windows, axis=1)
    return np.asarray(usual + (filled - usual).clip(-0.08, 0.08)).round(3)
