"""Decode Basic Pitch's frames as a piano's notes: each begins with a strike, and then fades."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.listening.basic_pitch import HOP, LOWEST_KEY, RATE_HZ, Heard
from hands2midi.listening.hearing import Hearing
from hands2midi.notes import Notes

# A strike is believed if its strength, with the next three terms, is above this.
_BELIEVED = 0.6
# Added, by how much more the key sounds than it just did.
_SWELL = 0.8
# Taken off, by the strength of a strike whose overtone it could be.
_OVERTONE = 0.35
# Taken off too, by how much stronger that strike is.
_OUTSHONE = 1.0
_ODDS_PER_BELIEF = 8.0
_OVERTONES = (12, 19)
# The frames on either side that are looked at.
_CONTEXT = 10
# In frames: how close two strikes of a key can be.
_APART = 3
# In frames: the shortest note.
_SHORTEST = 4
# Below this chance of sounding, a note has ended.
_FADED = 0.25
# The network marks a strike this much late.
_LATE_S = 0.009
# Only a damper takes a string down to this share of its level in a tenth of a second.
_DAMPED = 0.3
# The network turns up the quietest hiss. Notes are never this far below the loud ones.
_HISS = 10 ** (-52 / 20)
# The network hears notes in speech, knocks and hum too, but few of those ring as a string does. A
# string's log amplitude leaps by this much at its strike.
_LEAP = 0.4
# Its partials then fade together, to within this.
_UNEVEN = 0.55
# Its chance of sounding stays above this.
_RINGING = 0.4
# Where a smaller share of the strikes ring, there is no piano.
_RINGING_SHARE = 0.35


def _with_context(blocks: Iterable[Heard]) -> Iterator[Floats]:
    """Yield (cue, frame, key) arrays that overlap, so that each frame is central in one."""
    kept: Floats = np.zeros((3, _CONTEXT, 88), np.float32)
    for block in blocks:
        yield (kept := np.concatenate([kept[:, -2 * _CONTEXT :], block], axis=1))
    yield np.pad(kept[:, -2 * _CONTEXT :], ((0, 0), (0, _CONTEXT), (0, 0)))


def _around(frames: Floats, first: int, stop: int) -> Floats:
    """For each central frame and key, the values from `first` to `stop` frames after it."""
    return sliding_window_view(frames, 2 * _CONTEXT + 1, axis=0)[
        ..., _CONTEXT + first : _CONTEXT + stop
    ]


def piano_notes(blocks: Iterable[Heard], *, speed: float = 1.0) -> Hearing:
    """Only strikes and fades are kept, so memory does not grow with the sound."""
    strikes, fades, start = [np.zeros((0, 5))], [np.zeros((0, 2))], 0
    for struck, sounding, level in _with_context(blocks):
        own, nearby = struck[_CONTEXT:-_CONTEXT], _around(struck, -_APART, _APART + 1)
        peak = nearby.max(2)
        below = np.max([np.pad(peak, ((0, 0), (n, 0)))[:, :88] for n in _OVERTONES], axis=0)
        swell = _around(sounding, 1, 8).mean(2) - _around(sounding, -4, 0).min(2)
        belief = own + _SWELL * swell - _OVERTONE * below - _OUTSHONE * (below - own).clip(0)
        frame, key = np.nonzero((nearby.argmax(2) == _APART) & (belief > _BELIEVED))
        strike_level = _around(level, 1, 7).max(2)[frame, key]
        rings = _rings(sounding, level, _CONTEXT + frame, key)
        strikes.append(
            np.column_stack([start + frame, key, strike_level, belief[frame, key], rings])
        )
        quiet = _around(sounding, 0, _SHORTEST).max(2) < _FADED
        was_heard = np.maximum(_around(sounding, -1, 0), _around(struck, -_SHORTEST, 1 - _SHORTEST))
        damped = _around(level, 8, 11).max(2) < _DAMPED * _around(level, -2, 1).min(2)
        frame, key = np.nonzero(damped | (quiet & (was_heard[..., 0] >= _FADED)))
        fades.append(np.column_stack([start + frame, key]))
        start += len(own)
    return _notes(np.vstack(strikes), np.vstack(fades), start, speed)


def _rings(sounding: Floats, level: Floats, frame: Ints, key: Ints) -> Bools:
    """Whether each strike is like a string's: it leaps up, and then all partials fade together."""
    before, early, late = (np.log(level[frame + lag] + 1e-7) for lag in (-6, 4, _CONTEXT))
    weight = np.exp(early) / np.exp(early).sum(1, keepdims=True)
    change = late - early
    uneven = (weight * abs(change - (weight * change).sum(1, keepdims=True))).sum(1)
    leap = (early - before)[np.arange(len(key)), key]
    heard_on = sounding[frame[:, None] + np.arange(1, _CONTEXT), key[:, None]].mean(1)
    return np.asarray((leap > _LEAP) & (uneven < _UNEVEN) & (heard_on > _RINGING))


def _notes(strikes: Floats, fades: Floats, frames: int, speed: float) -> Hearing:
    loud = float(np.percentile(strikes[:, 2], 95)) if len(strikes) else 1.0
    frame, key, level, belief, rings = strikes[strikes[:, 2] > _HISS * loud].T
    stop = np.zeros(len(frame))
    for one in np.unique(key):
        own = frame[key == one]
        faded = np.append(fades[fades[:, 1] == one, 0], frames + _SHORTEST)
        stop[key == one] = np.minimum(
            faded[faded.searchsorted(own + _SHORTEST)], [*own[1:], np.inf]
        )
    onset, offset = (
        (at * speed * HOP / RATE_HZ - _LATE_S).clip(0).round(4) for at in (frame, stop)
    )
    velocity = (92 * (level / loud) ** 0.25).round().clip(1, 127)
    chance = 1 / (1 + np.exp(_ODDS_PER_BELIEF * (_BELIEVED - belief)))
    if rings.sum() < _RINGING_SHARE * len(rings):
        chance[:] = 0
    return Hearing(Notes.of(onset, offset, LOWEST_KEY + key, velocity=velocity), chance)
