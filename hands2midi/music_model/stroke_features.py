"""Describe each stroke by what makes a beat: timing, weight, bass, harmony, pedal and repeats."""

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.music_model.strokes import Strokes
from hands2midi.notes import Notes

# The gap before the first stroke and after the last.
SILENCE_S = 6.0
_REACH = 16
_LAGS = np.array([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 16, 18, 24, 32])
_HARMONY_FADES_S = (0.25, 0.7, 2.0)
_KEY_REACH = 40
# How much each semitone above a major tonic speaks for it. Its relative minor gives the same.
_IN_MAJOR = np.array([11, 0, 9, 0, 11, 8, 0, 10, 2, 10, 0, 9])


def gaps_s(strokes: Strokes) -> tuple[Floats, Floats]:
    """The time since the stroke before, and until the next."""
    gaps = np.r_[SILENCE_S, np.diff(strokes.time_s).clip(0.02, SILENCE_S), SILENCE_S]
    return gaps[:-1], gaps[1:]


def on_circles(log_ratio: Floats) -> list[Floats]:
    """A ratio in a form where doubles and triples are easy to tell from what lies between."""
    turns = 2 * np.pi * log_ratio / np.log(2)
    return [
        log_ratio,
        *(wave(turns * rate) for rate in (0.25, 0.5, 1) for wave in (np.sin, np.cos)),
    ]


def describe_strokes(notes: Notes, strokes: Strokes, hands: Floats, pedal_s: Floats) -> Floats:
    """Return a row for each stroke. `notes` are in the strokes' order, and `hands` has 1 for each
    that is the right hand's, -1 for the left's, and else 0."""
    first, count = strokes.first, len(strokes)
    around = (np.arange(count)[:, None] + np.arange(-_REACH, _REACH + 1)).clip(0, count - 1)
    low, high = (pick.reduceat(notes.pitch, first) for pick in (np.minimum, np.maximum))
    longest = np.log(np.maximum.reduceat(notes.offset - notes.onset, first).clip(0.03, 6))
    loudest = np.maximum.reduceat(notes.velocity, first) / 12
    size = np.log(np.bincount(strokes.of_note))
    chroma = np.zeros((count, 12))
    chroma[strokes.of_note, notes.pitch % 12] = 1
    gap = np.log(gaps_s(strokes)[1])

    columns = [size, (low - 55) / 12, (high - 70) / 12, longest + 1, (longest - gap).clip(-3, 3)]
    columns += _timing(strokes, around)
    for cue in (size, low / 10, high / 10, longest, loudest):
        near = cue[around]
        columns += [cue - near.mean(axis=1), cue - near[:, _REACH - 2 : _REACH + 3].mean(axis=1)]
    for extreme in (-low, high, longest):
        rivals = extreme[around] >= extreme[:, None]
        columns += [_distance(rivals[:, _REACH + 1 :]), _distance(rivals[:, _REACH - 1 :: -1])]
    columns += _harmony(chroma, strokes.time_s, around)
    columns += _pedal(strokes, pedal_s)
    columns += _hands(strokes, hands)
    columns += _degrees(chroma, low, high)
    return np.column_stack([*columns, *_repeats(low, high, size, gap)]).astype(np.float32)


def _timing(strokes: Strokes, around: Ints) -> list[Floats]:
    before, after = (np.log(gaps) for gaps in gaps_s(strokes))
    near = before[around]
    return [
        *on_circles(before + 1.5),
        *on_circles(before - near[:, _REACH - 1]),
        *on_circles(before - np.median(near, axis=1)),
        *on_circles(after - before),
        after + 1.5,
        (before >= np.log(SILENCE_S)).astype(float),
        (after >= np.log(SILENCE_S)).astype(float),
    ]


def _distance(found: np.ndarray) -> Floats:
    """How many strokes away the first match in each row is."""
    return np.asarray(np.log(np.where(found.any(axis=1), found.argmax(axis=1) + 1, 24)) - 1)


def _harmony(chroma: Floats, time_s: Floats, around: Ints) -> list[Floats]:
    """How far the notes from each stroke on differ from those before it, over several reaches."""
    apart_s, near = np.abs(time_s[around] - time_s[:, None]), chroma[around]
    columns = []
    for fade_s in _HARMONY_FADES_S:
        weight = np.exp(-(apart_s / fade_s).clip(0, 12))[:, None]
        before, after = (
            (weight[:, :, side] @ near[:, side])[:, 0]
            for side in (slice(_REACH), slice(_REACH, None))
        )
        alike = (before * after).sum(1) / np.sqrt((before**2).sum(1) * (after**2).sum(1))
        fresh = (chroma * np.exp(-3 * before)).sum(1)
        columns += [3 * (0.6 - alike), np.sqrt(fresh)]
    return columns


def _degrees(chroma: Floats, low: Ints, high: Ints) -> list[Floats]:
    """The pitches within the scale that prevails around each stroke, and above its lowest note."""
    totals = np.cumsum(np.pad(chroma, ((_KEY_REACH + 1, _KEY_REACH), (0, 0))), axis=0)
    around = totals[2 * _KEY_REACH + 1 :] - totals[: len(chroma)]
    steps = np.arange(12)
    tonic = (around @ _IN_MAJOR[(steps[:, None] - steps) % 12]).argmax(axis=1)
    turned = [np.take_along_axis(chroma, (steps + n[:, None]) % 12, 1) for n in (tonic, low)]
    return [*turned, *((line - tonic)[:, None] % 12 == steps for line in (low, high))]


def _hands(strokes: Strokes, hands: Floats) -> list[Floats]:
    """Whether each hand strikes, and how long its own gaps are beside those of both."""
    columns, (before_s, after_s) = list[np.ndarray](), gaps_s(strokes)
    for side in (-1, 1):
        strikes = np.bincount(strokes.of_note, hands == side) > 0
        own_s = np.diff(strokes.time_s[strikes]).clip(0.02, SILENCE_S)
        before, after = np.zeros((2, len(strokes)))
        before[strikes] = np.log(np.append(SILENCE_S, own_s)[: strikes.sum()] / before_s[strikes])
        after[strikes] = np.log(np.append(own_s, SILENCE_S)[: strikes.sum()] / after_s[strikes])
        columns += [strikes, before, after]
    return columns


def _pedal(strokes: Strokes, pedal_s: Floats) -> list[Floats]:
    """Players lift the pedal as a new harmony is struck, and press it again just after."""
    time_s = strokes.time_s
    pressed, lifted = (np.r_[-np.inf, np.sort(times), np.inf] for times in pedal_s.T)
    next_press, next_lift = pressed.searchsorted(time_s), lifted.searchsorted(time_s)
    to_press_s = pressed[next_press] - time_s
    until_s, since_s = lifted[next_lift] - time_s, time_s - lifted[next_lift - 1]
    from_lift_s = np.minimum(until_s, since_s)
    return [
        (next_press > next_lift).astype(float),
        2 * np.exp(-to_press_s / 0.2),
        2 * (to_press_s < gaps_s(strokes)[1]),
        2 * np.exp(-from_lift_s / 0.08),
    ]


def _repeats(low: Ints, high: Ints, size: Floats, gap: Floats) -> list[Floats]:
    """How like each stroke is to those a few strokes back and ahead: figures show their length."""
    count = len(low)
    leaps = [np.diff(line, append=line[-1]) for line in (low, high)]
    traits = np.column_stack([*(np.tanh(leap / 3) for leap in leaps), low / 14, size, 1.5 * gap])
    tables = []
    for lags in (-_LAGS, _LAGS):
        others = np.arange(count)[:, None] + lags
        unlike = np.abs(traits[others.clip(0, count - 1)] - traits[:, None]).sum(axis=2)
        tables.append(2 * np.exp(-unlike / 1.2) * ((others >= 0) & (others < count)))
    return tables
