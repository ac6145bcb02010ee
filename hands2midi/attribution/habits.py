"""Where both hands could have struck a key, go by what each has been seen to do in this take.

A hand keeps to its own figure for a while: notes of some lengths and loudness, at some distances
from its palm. Those distances hold its size, and the camera's slant at that place too.
"""

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.notes import Notes
from hands2midi.vision.tracking.landmarks import KNUCKLES
from hands2midi.vision.tracking.tracks import Track, Tracks

# A key this many white keys from the further palm is half in dispute.
_REACH = 4.5
# Over about so many keys, the dispute fades.
_REACH_BLUR = 0.5
# Below this share of a dispute, there is none.
_HARDLY = 0.05
# A note in dispute teaches with no more than these log-odds, however sure the network is.
_TEACHES = 1.5
# A hand that was not seen this close to a strike does not show it.
_FRESH_S = 0.13
# If its palm should be within so many keys of the other's, it is under that.
_COVERED = 5.0
# After this long out of sight, it has left the keys instead.
_GONE_S = 6.0
# A habit is learned from so many notes on each side.
_NEIGHBOURS = 100
# Their say fades over this time.
_MEMORY_S = 10.0
# Two notes are alike within these: the log of their lengths, velocity, and keys from the palm.
_LIKE_LENGTH = 0.2
_LIKE_VELOCITY = 10.0
_LIKE_PLACE = 0.5
# So many notes' worth of doubt, against a habit that has been seen only a few times.
_UNPROVEN = 0.3
# The share of a hand's notes that it may strike at a distance where it has struck none.
_ANYWHERE = 0.02
# The weights beside the touch network's log-odds. Chosen with benchmarks/meeting_hands.py.
_MANNER_WEIGHT = 5.0
_PLACE_WEIGHT = 1.5
# The network cannot see a covered hand, and so favours the one on top. This share of it is heard.
_IF_COVERED = 0.22
# Such a note stays a guess, with log-odds low enough to be marked as doubtful.
_GUESS = 3.0
_BLOCK = 1024


def _palm(track: Track, onset_s: Floats) -> tuple[Floats, Floats]:
    """Where a hand is at each strike, and how far in time that is from a sighting."""
    place_x = np.interp(onset_s, track.time_s, track.points[:, KNUCKLES, 0].mean(axis=1))
    return place_x, np.abs(track.time_s[track.around(onset_s)] - onset_s).min(axis=0)


def _alike(values: Floats, rows: Ints, others: Ints, within: float) -> Floats:
    return np.asarray(np.exp(-(((values[others] - values[rows, None]) / within) ** 2) / 2))


def _leaning(keys: Notes, beside: Floats, seen: Floats, played: Floats, rows: Ints) -> Floats:
    """The log-odds of the right hand by habit. The three arrays are shaped (note, hand)."""
    others = rows[:, None] + np.r_[-_NEIGHBOURS:0, 1 : _NEIGHBOURS + 1]
    exists, others = (others >= 0) & (others < len(keys)), others.clip(0, len(keys) - 1)
    recent = exists * np.exp(-np.abs(keys.onset[others] - keys.onset[rows, None]) / _MEMORY_S)
    lengths = np.log((keys.offset - keys.onset).clip(0.03))
    manner = _alike(lengths, rows, others, _LIKE_LENGTH)
    manner *= _alike(keys.velocity.astype(float), rows, others, _LIKE_VELOCITY)
    usual = ((recent * manner).sum(axis=1) + _UNPROVEN) / (recent.sum(axis=1) + _UNPROVEN)
    fits = []
    for hand in (0, 1):
        own = recent * played[others, hand]
        by_manner = ((own * manner).sum(axis=1) + _UNPROVEN) / (own.sum(axis=1) + _UNPROVEN / usual)
        own = own * seen[others, hand]
        there = own * _alike(beside[:, hand], rows, others, _LIKE_PLACE)
        by_place = there.sum(axis=1) / (own.sum(axis=1) + 1) + _ANYWHERE
        fits.append(_MANNER_WEIGHT * np.log(by_manner) + _PLACE_WEIGHT * np.log(by_place))
    return np.asarray(fits[1] - fits[0])


def with_habits(chances: Floats, keys: Notes, tracks: Tracks) -> Floats:
    """Weigh the hands anew in `chances`, which is shaped (note, hand, finger).

    `keys` are the notes as the camera sees them, in the order of their onsets.
    """
    if not (len(tracks.left) and len(tracks.right)):
        return chances
    palms = [_palm(track, keys.onset) for track in (tracks.left, tracks.right)]
    palm_x, unseen_s = np.transpose(palms, (1, 2, 0))
    beside = tracks.calibration.key_x(keys.pitch)[:, None] - palm_x
    disputed = 0.5 - 0.5 * np.tanh((np.abs(beside).max(axis=1) - _REACH) / _REACH_BLUR / 2)
    disputed *= (disputed > _HARDLY) & (unseen_s.max(axis=1) < _GONE_S)
    covered = (unseen_s.max(axis=1) > _FRESH_S) & (np.ptp(palm_x, axis=1) < _COVERED)

    by_hand = chances.sum(axis=2)
    odds = np.log(by_hand[:, 1] / by_hand[:, 0])
    asked = np.flatnonzero(disputed)
    taught = np.where(disputed, odds.clip(-_TEACHES, _TEACHES), odds)
    taught = 0.5 + 0.5 * np.tanh(taught / 2)
    played, seen = np.column_stack([1 - taught, taught]), 1.0 * (unseen_s <= _FRESH_S)
    change = (_IF_COVERED - 1) * covered * odds
    for rows in np.split(asked, range(_BLOCK, len(asked), _BLOCK)):
        change[rows] += _leaning(keys, beside, seen, played, rows)
    limit = np.where(covered & (disputed > 0.5), _GUESS, np.inf)
    change = (odds + disputed * change).clip(-limit, limit) - odds
    weighed = chances * np.exp(np.outer(change, [-0.5, 0.5]))[..., None]
    return np.asarray(weighed / weighed.sum(axis=(1, 2), keepdims=True))
