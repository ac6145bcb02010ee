"""Describe how each of the ten fingers stands to each struck key, for the touch network.

Features are shaped (note, hand, finger, feature). The left hand is mirrored, so that one set of
weights serves both.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.notes import Notes
from hands2midi.vision.keyboard.advice import shows_wrists
from hands2midi.vision.keyboard.geometry import KEY_DEPTH, is_black
from hands2midi.vision.tracking.landmarks import FINGERTIPS, KNUCKLES
from hands2midi.vision.tracking.tracks import Track, Tracks

# Toward the little finger, for the left hand and the right.
_OUTWARD = np.array([-1.0, 1.0])[:, None]
# So many notes before and after a note are its context.
_NEIGHBOURS = 12
# In white keys: how far a tip that is on a key seems off it.
_ON_KEY = 0.3
_SHIFTS = np.linspace(-0.9, 0.9, 13)
_NEVER_S = 30.0
# A hand that is not seen for this long is taken to be off the keyboard.
_GONE_S = 3.0
# Where such a hand is put, in white keys: beyond any keyboard.
_FAR_X = 199.0


@dataclass(frozen=True, slots=True)
class _Look:
    """One sighting per note and hand. Arrays are (note, hand, finger), or broadcast to that."""

    tips_x: Floats
    tips_y: Floats
    palm_x: Floats
    palm_y: Floats
    after_s: Floats
    certainty: Floats
    span: Floats  # Across the knuckles. A half-hidden hand comes out narrow.
    other_x: Floats  # Where the other hand's palm was then.


def _looks(tracks: Tracks, onset_s: Floats) -> list[_Look]:
    """The sighting that shows each strike best, the one before it, and the one after."""
    hands = (tracks.left, tracks.right)
    per_hand = [_sightings(track, other, onset_s) for track, other in (hands, hands[::-1])]
    return [
        _Look(*(np.stack(pair, axis=1) for pair in zip(left, right, strict=True)))
        for left, right in zip(*per_hand, strict=True)
    ]


def _sightings(track: Track, other: Track, onset_s: Floats) -> list[tuple[Floats, ...]]:
    if not len(track):
        track = Track(np.full(1, -1e6), np.full((1, 21, 2), -99.0), np.ones(1))
    pair = track.around(onset_s)
    after_s = track.time_s[pair] - onset_s
    best = pair[
        np.where(after_s < 0, -2 * after_s, after_s).argmin(axis=0), np.arange(len(onset_s))
    ]
    palms = track.points[:, KNUCKLES].mean(axis=1)
    span = np.linalg.norm(track.points[:, KNUCKLES[0]] - track.points[:, KNUCKLES[-1]], axis=1)
    span /= max(np.percentile(span, 80), 2)
    other_x = np.full(len(track), _FAR_X)
    if len(other):
        other_x = np.interp(track.time_s, other.time_s, other.points[:, KNUCKLES, 0].mean(axis=1))
        unseen_s = np.abs(other.time_s[other.around(track.time_s)] - track.time_s).min(axis=0)
        other_x[unseen_s > _GONE_S] = _FAR_X
    sightings = []
    for wanted in (best, best - 1, best + 1):
        row = wanted.clip(0, len(track) - 1)
        after_s = np.where(row == wanted, track.time_s[row] - onset_s, _NEVER_S)
        tips = track.points[:, FINGERTIPS][row]
        whole = (
            *palms[row].T,
            after_s.clip(-_NEVER_S, _NEVER_S),
            track.certainty[row],
            span[row],
            other_x[row],
        )
        sightings.append((tips[..., 0], tips[..., 1], *(column[:, None] for column in whole)))
    return sightings


def _grid_error(key_x: Floats, look: _Look, end_y: Floats) -> Floats:
    """How far the fingertips land beside the keys at each note: corners and parallax add up."""
    sample = slice(None, None, len(key_x) // 400 + 1)
    along = (key_x - key_x.min()) / max(float(np.ptp(key_x)), 7)
    beside = (look.tips_x - key_x[:, None, None])[sample]
    stale = np.abs(look.after_s) > 0.12
    short = (0.6 * (look.tips_y - end_y).clip(0) + 9 * stale)[sample]

    def misfit(ends: tuple[float, float]) -> float:
        shift = np.interp(along[sample], (0, 1), ends)[:, None, None]
        off_squared = ((beside - shift) ** 2 + short**2).min(axis=(1, 2))
        fit = np.exp(-off_squared / _ON_KEY**2 / 2)
        return float(-fit.sum() + (4 + len(fit) / 10) * np.square(ends).sum())

    ends = min(((low, high) for low in _SHIFTS for high in _SHIFTS), key=misfit)
    return np.asarray(np.interp(along, (0, 1), ends))


def _stacked(columns: list[Any], count: int) -> Floats:
    stacked = np.empty((count, 2, 5, len(columns)), np.float32)
    for index, column in enumerate(columns):
        stacked[..., index] = column
    return stacked


def _signed_log(keys: Floats) -> Floats:
    return np.asarray(np.sign(keys) * np.log1p(np.abs(keys).clip(0, 30)) / 2)


class Fingertips:
    """The features of `keys`: notes as the camera sees them, in the order of their onsets."""

    def __init__(self, keys: Notes, tracks: Tracks) -> None:
        self._keys, calibration = keys, tracks.calibration
        self._looks = _looks(tracks, keys.onset)
        self._black = is_black(keys.pitch)[:, None, None]
        self._end_y = np.where(self._black, calibration.black_depth, 1) * KEY_DEPTH
        key_x = calibration.key_x(keys.pitch)
        self.grid_error = _grid_error(key_x, self._looks[0], self._end_y)
        self._key_x = key_x + self.grid_error
        self._wrists_shown = shows_wrists(calibration)
        # How far the nearest tip usually is from a struck key tells how good the landmarks are.
        misses = np.abs(self._looks[0].tips_x - self._key_x[:, None, None]).min(axis=(1, 2))
        self._usual_miss = 3 * misses.clip(0, 1).mean()

    def seen(self, rows: slice) -> Floats:
        """What the picture shows around these notes."""
        key_x, end_y = self._key_x[rows, None, None], self._end_y[rows]
        held_s = (self._keys.offset - self._keys.onset)[rows, None, None]
        columns = [*np.eye(5), self._black[rows], np.log(held_s.clip(0.03, 1)) / 2 + 1]
        for look in self._looks:
            beside = (look.tips_x[rows] - key_x) * _OUTWARD
            short, after_s = look.tips_y[rows] - end_y, look.after_s[rows]
            off = np.log1p(np.hypot(beside, 0.6 * short.clip(0)).clip(0, 12) / _ON_KEY) / 2
            stale = np.log1p(np.maximum(-after_s, after_s - held_s).clip(0) / 0.05) / 3
            nearest = off.min(axis=2, keepdims=True)
            columns += [np.tanh(beside / 0.7), np.tanh(beside / 3), np.tanh(short / 1.5), off]
            columns += [nearest, stale, _signed_log(after_s / 0.1)]
            columns += [nearest[:, ::-1], stale[:, ::-1]]
            columns.append(_signed_log((key_x - look.palm_x[rows]) * _OUTWARD))
            columns.append(_signed_log((look.other_x[rows] - look.palm_x[rows]) * _OUTWARD))
        look = self._looks[0]
        columns += [
            np.tanh(((look.tips_x - look.palm_x)[rows] * _OUTWARD) / 3),
            np.tanh((look.palm_y[rows] - end_y - 1) / 3),
            _signed_log((key_x - look.palm_x[rows][:, ::-1]) * _OUTWARD),
            look.certainty[rows],
            look.span[rows].clip(0, 1.5),
            look.span[rows].clip(0, 1.5)[:, ::-1],
            np.ptp(look.tips_x[rows], axis=2, keepdims=True) / 5,
            np.ptp(look.tips_x[rows], axis=2, keepdims=True)[:, ::-1] / 5,
            np.array(self._wrists_shown),
            np.array(self._usual_miss),
        ]
        return _stacked(columns, len(key_x))

    def around(self, rows: slice, chances: Floats) -> Floats:
        """What each finger and hand does about then, by the `chances` of an earlier round."""
        keys, index = self._keys, np.arange(len(self._keys))[rows, None]
        others: Ints = index + np.r_[-_NEIGHBOURS:0, 1 : _NEIGHBOURS + 1]
        exists, others = (others >= 0) & (others < len(keys)), others.clip(0, len(keys) - 1)
        lag_s = np.abs(keys.onset[others] - keys.onset[index])
        step = self._key_x[others] - self._key_x[index]
        apart, same = np.abs(step), keys.pitch[others] == keys.pitch[index]
        both_down_s: Floats = np.maximum(keys.onset[others], keys.onset[index])
        first_up_s: Floats = np.minimum(keys.offset[others], keys.offset[index])
        overlap_s = first_up_s - both_down_s
        together = exists & ~same & ((overlap_s > 0.06) | (lag_s < 0.04))
        recent, near = exists * np.exp(-lag_s / 0.25), exists * np.exp(-lag_s / 1.2)
        weights = np.stack(
            [
                together,
                recent * ~same,
                near * same,
                near * np.exp(-((apart / 2) ** 2)) * ~same,
                np.maximum(together, recent) * np.tanh((apart - 4).clip(0) / 4),
                np.maximum(together, recent) * (step > 0),
                np.maximum(together, recent) * (step < 0),
            ],
            axis=-1,
        )
        doing = np.einsum("nkw,nkhf->wnhf", weights, chances[others], optimize=True)
        doing[-2:, :, 0] = doing[
            :-3:-1, :, 0
        ].copy()  # Up the keyboard is inward for the left hand.
        by_hand = doing.sum(axis=3, keepdims=True)
        outer = np.cumsum(doing[..., ::-1], axis=3)[..., ::-1]
        # A finger cannot play outward of one that is further out on the hand, or the reverse.
        tangled = [np.cumsum(doing[-2], axis=2), outer[-1]]
        columns = [*doing[:3], *by_hand, *by_hand[2:5, :, ::-1], *tangled]
        return _stacked([np.log1p(column) for column in columns], len(index))
