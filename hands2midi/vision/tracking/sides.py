"""Decide which sightings are the left hand and which the right, over the whole video at once.

One look may name the side wrongly, but a hand cannot jump. So each frame's possible readings
are the states of a Markov chain, and each state remembers where its best history left each hand.
"""

import math
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.vision.tracking.landmarks import WRIST, Sighting

_UNSEEN = -1
# The cost, in nats, of taking a confident sighting for neither of the player's hands.
_STRAY = 12.0
# And of a hand's turning up after a second or more out of sight.
_RETURN = 3.0
# And of its turning up, after a long absence, just where the other hand has this moment vanished.
_STAND_IN = 15.0
# That long. A hand that was seen more lately may have been under the other.
_ABSENT_S = 6.0
# From wrist to elbow, in white keys; elbows stay on their own side even while the hands cross.
_FOREARM = 9.0


@dataclass(frozen=True, slots=True)
class Glimpse:
    """All that was seen in one frame."""

    time_s: float
    hands: list[Sighting]


@cache
def _readings(count: int) -> Ints:
    """Every choice of a sighting, or none, for the left and the right hand."""
    pairs = product(range(_UNSEEN, count), repeat=2)
    return np.array([pair for pair in pairs if pair[0] != pair[1] or pair[0] == _UNSEEN])


def _right_odds(hand: Sighting) -> float:
    """One look's evidence. Successive looks share their mistakes, so it counts for little."""
    return hand.presence * (0.9 * math.tanh(hand.thumb_side / 1.5) + 0.12 * hand.right_odds)


def _looks_cost(hands: list[Sighting], readings: Ints) -> Floats:
    odds = np.array([*map(_right_odds, hands), 0])
    stray = np.array([*(_STRAY * hand.presence**2 for hand in hands), 0])
    elbow_x = np.array([*(h.points[WRIST, 0] - _FOREARM * np.sin(h.lean) for h in hands), np.nan])
    left, right = readings.T
    crossed = np.nan_to_num(np.tanh((elbow_x[left] - elbow_x[right]) / 8))
    return np.asarray((odds[left] - odds[right]) / 2 - stray[left] - stray[right] + 0.3 * crossed)


def _travel_cost(last: Floats, now: Floats) -> Floats:
    """How unlikely the hands' moves are between any two states. A hand is x, y and time."""
    step = now[None] - last[:, None]
    spread = np.minimum(0.5 + 7 * step[..., 2], 14)
    distance = np.hypot(step[..., 0], 1.5 * step[..., 1])
    cost = 2 * np.log1p((distance / spread) ** 2 / 3) + np.log(spread)
    cost += _RETURN * (1 - np.exp(-((step[..., 2] / 0.8) ** 2)))
    # A hand seen for the first time may be anywhere; an unseen one has not moved.
    cost = np.where(np.isnan(now[None, ..., 0]), 0, np.nan_to_num(cost, nan=3 + _RETURN))
    return np.asarray(cost.sum(axis=-1))


def _stand_in_cost(last: Floats, now: Floats) -> Floats:
    """A lone hand in an odd pose can look like the other for many seconds, and is still itself."""
    from_other = now[None] - last[:, None, ::-1]
    in_its_place = np.exp(-((from_other[..., 0] / 4) ** 2) - (from_other[..., 2] / 1.5) ** 2)
    lately_seen = now[None, ..., 2] - last[:, None, :, 2] < _ABSENT_S
    alone = np.isnan(now[:, ::-1, 0])
    return np.asarray(_STAND_IN * np.nansum(in_its_place * alone * ~lately_seen, axis=-1))


def decide_sides(glimpses: list[Glimpse]) -> list[Floats]:
    """Return, for each glimpse, a row per sighting: the probability of left, and of right."""
    # Skip frames without hands: their single state would merge all paths into one.
    sides = iter(_chained([glimpse for glimpse in glimpses if glimpse.hands]))
    return [next(sides) if glimpse.hands else np.zeros((0, 2)) for glimpse in glimpses]


def _chained(glimpses: list[Glimpse]) -> list[Floats]:
    last, best, forward = np.full((1, 2, 3), np.nan), np.zeros(1), np.ones(1)
    steps, forwards = [], []
    for glimpse in glimpses:
        readings = _readings(len(glimpse.hands))
        places = [[*hand.points.mean(axis=0), glimpse.time_s] for hand in glimpse.hands]
        now = np.array([*places, [np.nan] * 3])[readings]
        cost = _travel_cost(last, now) + _stand_in_cost(last, now)
        cost += _looks_cost(glimpse.hands, readings)
        total = best[:, None] + cost
        last = np.where(np.isnan(now), last[total.argmin(axis=0)], now)
        best = total.min(axis=0) - total.min()
        steps.append(np.exp(cost.min() - cost) + 1e-30)
        forward = forward @ steps[-1]
        forwards.append(forward := forward / forward.sum())

    sides, backward = [], np.ones(len(forward))
    for glimpse, step, forward in zip(glimpses[::-1], steps[::-1], forwards[::-1], strict=True):
        belief = forward * backward / (forward @ backward)
        chosen = _readings(len(glimpse.hands)) == np.arange(len(glimpse.hands))[:, None, None]
        sides.append(np.einsum("s,hsk->hk", belief, chosen))
        backward = step @ backward
        backward /= backward.sum()
    return sides[::-1]
