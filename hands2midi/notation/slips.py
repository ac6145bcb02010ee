"""Notes that the player did not mean: brushed neighbours, bounced keys and a false start."""

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.notation.returns import returning_bars
from hands2midi.notes import Notes
from hands2midi.rhythm.timing import Timing
from hands2midi.rhythm.vocabulary import Role

# What each sign of a slip adds to its log odds. benchmarks/slips.py fits them.
WEIGHTS = {
    "always": -5.28,
    "soft": 0.78,
    "very soft": 1.47,
    "short": 0.39,
    "very short": 0.37,
    "beside a key": 0.76,
    "beside a semitone": 0.46,
    "softer than that key": -0.44,
    "shorter than that key": 1.22,
    "louder than that key": -0.48,
    "bounced": 1.12,
    "foreign": 1.8,
    "foreign, beside a key": 1.78,
    "new key": 0.06,
    "read as a slip": 1.19,
    "read as a grace note": 0.15,
    "read as an ornament": 0.07,
    "played so again": -0.33,
    "missing when played again": 1.31,
}
# A note is left off at these log odds, which costs about two printed notes in a thousand.
_LEFT_OFF = -0.5
# One finger that is seen on two neighbouring keys at once has brushed the softer.
_ONE_FINGER = 2.0
# The notes on either side that a note is compared with, and those that tell the scale.
_NEAR = 6
_CONTEXT = 40
# A finger brushes a neighbour within this time of its own key.
_BRUSH_S = 0.07
# A key that goes down again this soon has bounced.
_BOUNCE_S = 0.1
# A false start has this many notes or more, lasts no longer than this, and ends in this silence.
_FEWEST_STARTED = 3
_LONGEST_START_S = 30.0
_BREAK_S = 1.0
# This share of its notes are played again.
_AGAIN = 0.75


def slips(notes: Notes, timing: Timing) -> Bools:
    """Among notes that are sorted by onset. Music from a notation program has none."""
    if timing.exact or timing.opinions is None or np.ptp(notes.velocity) == 0:
        return np.zeros(len(notes), bool)
    signs = signs_of_slips(notes, timing)
    odds = sum(WEIGHTS[name] * signs[name] for name in WEIGHTS)
    return np.asarray(odds + _ONE_FINGER * signs["one finger"] > _LEFT_OFF)


def signs_of_slips(notes: Notes, timing: Timing) -> dict[str, Floats]:
    """The evidence about each note, by name."""
    count, velocity = len(notes), notes.velocity.astype(float)
    role = np.zeros(count) if timing.opinions is None else timing.opinions["role"]
    held = np.log((notes.offset - notes.onset).clip(0.01, 1))
    near, real = _around(count, _NEAR)
    wide, real_wide = _around(count, _CONTEXT)
    apart, late_s = (
        np.abs(notes.pitch[near] - notes.pitch[:, None]),
        notes.onset[:, None] - notes.onset[near],
    )
    beside = real & (apart > 0) & (apart <= 2) & (np.abs(late_s) < _BRUSH_S)
    same_key = real & (apart == 0)
    softer, shorter = (velocity[near] - velocity[:, None]) / 20, held[near] - held[:, None]
    in_scale = (real_wide & (notes.pitch[wide] % 12 == notes.pitch[:, None] % 12)).sum(1)
    # In a short take, or at its ends, a pitch is rare by chance.
    foreign = np.minimum(real_wide.sum(1) / _CONTEXT, 1) / (1 + in_scale)
    classes = returning_bars(notes.pitch, timing)
    times = np.bincount(classes)[classes]
    bar = timing.bar_of(timing.onset)
    bar_returns = (np.bincount(bar, times > 1) / np.bincount(bar).clip(1))[bar]
    one_finger = (notes.finger[near] == notes.finger[:, None]) & (
        notes.hand[near] == notes.hand[:, None]
    )
    one_finger &= (notes.finger_confidence > 0.5)[:, None]
    soft = ((np.median(velocity[near], axis=1) - velocity) / 20).clip(-1, 3)
    signs = {
        "always": np.ones(count),
        "soft": soft,
        "very soft": (soft - 1).clip(0),
        "short": (np.median(held[near], axis=1) - held).clip(-1, 2.5),
        "very short": (np.log(0.06) - held).clip(0),
        "beside a key": beside.any(1),
        "beside a semitone": (beside & (apart == 1)).any(1),
        "softer than that key": (beside * softer).max(1).clip(0, 2),
        "shorter than that key": (beside * shorter).max(1).clip(0, 2),
        "louder than that key": (beside * -softer).max(1).clip(0, 2),
        "bounced": (same_key & (np.abs(late_s) < _BOUNCE_S) & (softer + shorter > 0)).any(1),
        "foreign": foreign,
        "foreign, beside a key": beside.any(1) * foreign,
        "new key": ~(real_wide & (notes.pitch[wide] == notes.pitch[:, None])).any(1),
        "read as a slip": role == Role.SLIP,
        "read as a grace note": role == Role.GRACE,
        "read as an ornament": role == Role.ORNAMENT,
        "played so again": times > 1,
        "missing when played again": (times == 1) * bar_returns,
        "one finger": (beside & one_finger & (softer + shorter > 0)).any(1),
    }
    return {name: np.asarray(values, float) for name, values in signs.items()}


def _around(count: int, reach: int) -> tuple[Ints, Bools]:
    """The rows on either side of each row, and which of them exist."""
    rows = np.arange(count)[:, None] + np.r_[-reach:0, 1 : reach + 1]
    return rows.clip(0, count - 1), (rows >= 0) & (rows < count)


def false_start(notes: Notes) -> int:
    """How many opening notes were broken off, and then played again without that break."""
    silence_s = notes.onset[1:] - np.maximum.accumulate(notes.offset)[:-1]
    first = 0
    for again in (np.flatnonzero(silence_s > _BREAK_S) + 1).tolist():
        count = again - first
        if notes.onset[again - 1] - notes.onset[first] > _LONGEST_START_S:
            break
        if count < _FEWEST_STARTED or len(notes) - again < 2 * count:
            continue
        goes_on = silence_s[again : again + count + _NEAR].max() < silence_s[again - 1] / 2
        if goes_on and _shared(notes.pitch[first:again], notes.pitch[again:]) >= _AGAIN:
            first = again
    return first


def _shared(started: Ints, later: Ints) -> float:
    """The share of `started` that `later` has at about the same place; a chord has no order."""
    return float(np.mean([p in later[max(n - 2, 0) : n + 3] for n, p in enumerate(started)]))
