"""What the picture says about each note, as four stages and as odds."""

from dataclasses import dataclass

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints, Texts
from hands2midi.notes import LEFT, NO_HAND, RIGHT
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.keyboard.geometry import BLACK_WIDTH, KEY_DEPTH, is_black
from hands2midi.vision.tracking.landmarks import FINGERTIPS
from hands2midi.vision.tracking.tracks import Track, Tracks

UNSEEN, ONE_HAND, FINGERTIP, NEAREST = "unseen", "one-hand", "fingertip", "nearest"
# A sighting counts for the stages if it is this close in time, and a hand this close in keys.
SEEN_WITHIN_S, _NEAR_KEYS = 0.25, 3.0
# Densities per white key: of a note that a well-seen hand plays far from where it was seen,
# and of one played by a hand that has not been seen for seconds.
_MISTRACKED, _ABSENT = 1e-4, 1e-3
# How long one hand usually stays over the other.
_HIDDEN_S = 6.0
# Hands whose middles are further apart than this do not hide each other.
_COVERS_KEYS = 5.5


@dataclass(frozen=True, slots=True)
class Evidence:
    """Per note: the first stage that applies, the hand it names, and the log-odds of the right."""

    stage: Texts
    hand: Texts
    odds: Floats


@dataclass(frozen=True, slots=True)
class _Reach:
    """How one hand stands to each struck key."""

    distance: Floats  # From the nearest fingertip to the key's middle line; infinite if unseen.
    touching: Bools
    density: Floats
    certainty: Floats


def _touching(calibration: Calibration, pitch: Ints, tips: Floats) -> Bools:
    """Whether any of each note's five fingertips is inside its key's contour."""
    touching = np.zeros(len(pitch), bool)
    for key in np.unique(pitch[calibration.shows(pitch)]).tolist():
        contour, rows = calibration.contour(key), pitch == key
        x, y = tips[rows, :, 0], tips[rows, :, 1]
        at_back = y < calibration.black_depth * KEY_DEPTH
        left = np.where(at_back, contour[0, 0], contour[:, 0].min())
        right = np.where(at_back, contour[1, 0], contour[:, 0].max())
        inside = (x >= left) & (x <= right) & (y >= 0) & (y <= contour[:, 1].max())
        touching[rows] = inside.any(axis=1)
    return touching


def _hidden_density(
    track: Track, other: Track, pair: Ints, time_s: Floats, key_x: Floats
) -> Floats:
    """A hand lost beside the other one is probably under it, and still on the same side of it."""
    if not len(other):
        return np.zeros(pair.shape)
    apart_s = np.abs(track.time_s[pair] - time_s)
    middle_x, other_x = (t.points[:, FINGERTIPS, 0].mean(axis=1) for t in (track, other))
    beside = middle_x[pair] - np.interp(track.time_s[pair], other.time_s, other_x)
    hidden = np.exp(-((beside / _COVERS_KEYS) ** 4) - apart_s / _HIDDEN_S) * (
        1 - np.exp(-apart_s / 0.15)
    )
    away = key_x - np.interp(time_s, other.time_s, other_x) - 0.6 * beside
    return np.asarray(hidden * np.exp(-((away / 2.5) ** 2) / 2) / 6)


def _reach(
    track: Track, other: Track, calibration: Calibration, time_s: Floats, pitch: Ints
) -> _Reach:
    count = len(pitch)
    if not len(track):
        never = np.full(count, np.inf)
        return _Reach(never, np.zeros(count, bool), np.full(count, _ABSENT), np.ones(count))
    pair = track.around(time_s)
    apart_s = np.abs(track.time_s[pair] - time_s)
    tips = track.points[:, FINGERTIPS][pair]
    black = is_black(pitch)
    length = np.where(black, calibration.black_depth, 1)[:, None] * KEY_DEPTH
    beside = tips[..., 0] - calibration.key_x(pitch)[:, None]
    short = (tips[..., 1] - length).clip(0)
    distance = np.hypot(beside, 0.7 * short).min(axis=-1)

    # A hand is about six keys wide; the longer ago it was seen, the further it may have gone.
    def bell(spread: Floats) -> Floats:
        return np.asarray(np.exp(-((distance / spread) ** 2) / 2) / (4 + 2.5 * spread))

    blur = np.where(black, BLACK_WIDTH, 0.5)
    density = 0.75 * bell(blur + 3 * apart_s) + 0.25 * bell(1.3 + 14 * apart_s)
    # A hand that played would have been found at its key, so time unseen counts against it.
    density = density * (0.3 + 0.7 * np.exp(-apart_s / 0.15))
    density += _MISTRACKED + _ABSENT * (1 - np.exp(-((apart_s / 0.4) ** 2)))
    density += _hidden_density(track, other, pair, time_s, calibration.key_x(pitch))
    weight = 1 / (apart_s + 0.02) ** 2
    # Of the two sightings, the one nearer in time, unless the hand was not yet or no longer there.
    nearest = (apart_s + 0.05 * distance.clip(0, 4) + (apart_s >= SEEN_WITHIN_S)).argmin(axis=0)
    notes = np.arange(count)
    seen = apart_s.min(axis=0) < SEEN_WITHIN_S
    return _Reach(
        np.where(seen, distance[nearest, notes], np.inf),
        seen & _touching(calibration, pitch, tips[nearest, notes]),
        np.exp(np.average(np.log(density), axis=0, weights=weight)),
        track.certainty[pair[nearest, notes]],
    )


def hand_distances(tracks: Tracks, time_s: Floats, pitch: Ints) -> Floats:
    """For each hand, a row of white keys from its nearest fingertip; infinite if it is unseen."""
    pairs = ((tracks.left, tracks.right), (tracks.right, tracks.left))
    return np.array([_reach(*pair, tracks.calibration, time_s, pitch).distance for pair in pairs])


def weigh_picture(tracks: Tracks, time_s: Floats, pitch: Ints) -> Evidence:
    """Judge notes, given as video times and keys seen, by where the hands were."""
    left = _reach(tracks.left, tracks.right, tracks.calibration, time_s, pitch)
    right = _reach(tracks.right, tracks.left, tracks.calibration, time_s, pitch)
    shown = tracks.calibration.shows(pitch)
    unseen = ~shown | (np.isinf(left.distance) & np.isinf(right.distance))
    one_near = (left.distance < _NEAR_KEYS) != (right.distance < _NEAR_KEYS)
    one_touches = ~one_near & (left.touching != right.touching)
    stage = np.select([unseen, one_near, one_touches], [UNSEEN, ONE_HAND, FINGERTIP], NEAREST)
    is_right = np.where(one_touches, right.touching, right.distance < left.distance)
    hand = np.select([unseen, is_right], [NO_HAND, RIGHT], LEFT)

    # The hand at the key may itself have been given the wrong side.
    certainty = np.where(right.distance < left.distance, right.certainty, left.certainty)
    certainty = np.where(unseen, 0.9, certainty).clip(0.5, 0.9995)
    share = right.density / (left.density + right.density)
    share = certainty * share + (1 - certainty) * (1 - share)
    odds = np.log(share / (1 - share))
    return Evidence(stage, hand, odds * shown)
