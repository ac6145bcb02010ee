"""Choose where each played note is written to end: as the model thinks, and simple to read."""

from itertools import pairwise

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.notation.chords import Chord
from hands2midi.notation.draft import Draft
from hands2midi.notation.tuplets import Tuplets
from hands2midi.rhythm.meter import EIGHTH, QUARTER, SIXTEENTH
from hands2midi.rhythm.opinions import Opinions
from hands2midi.rhythm.timing import Timing
from hands2midi.rhythm.vocabulary import LENGTHS, Reach, index_in

# Besides the usual values, a note may last to any of its staff's next few chords.
_AHEAD = 4
_REACH_WEIGHT = 0.6
# Prices are in nats, for each note. This one is for a rest after it.
_REST = 1.0
# Added for a rest that is shorter than an eighth.
_TINY_REST = 0.5
# For lasting beyond the next note, which takes a second voice.
_HELD_OVER = 1.2
# Added where the pedal or the fingers let every note ring, so that its end tells nothing.
_RINGING_OVER = 3.0
# Added where the notes before or after it are held too, as in a broken chord that is left to ring.
_BROKEN_CHORD = 5.0
# Added for a note that is held between higher and lower ones.
_INNER = 1.0
# For a rest where the key stays down for as long again as the note.
_HELD_THROUGH_REST = 8.0
# With a click, for a note whose key is up for a quarter or more, and for most of its length.
_LET_GO = 3.0
# Without one, for a rest before a key is struck again: the hand had to leave it anyway.
_LIFTED_TO_REPEAT = 9.0
# For a chord whose notes end apart.
_PARTING = 0.8
# For each bar that has two voices.
_SECOND_VOICE = 4.0
_NEVER = 1e3
# No one time that a note is played counts for more against a length.
_MOST_AGAINST = 6.0
# The weight of the notes in like figures, beside a note's own evidence.
_FIGURES = 1.0


def played_stops(
    chords: list[Chord],
    source: Draft,
    opinions: Opinions,
    tuplets: Tuplets,
    *,
    voices: int,
    shortest: int | None,
    ringing: bool,
) -> list[list[int]]:
    """For each chord of a staff, the stop of each row. A chord has at most two different ones.

    Where notes are `ringing` with the pedal, their ends tell nothing of a second voice.
    """
    timing, rows = source.timing, np.array([row for chord in chords for row in chord.rows])
    sizes = [len(chord.rows) for chord in chords]
    starts = np.array([chord.start for chord in chords])
    size = opinions["size"][[chord.rows[0] for chord in chords]][:, None]
    later = np.append(starts, starts[-1] + 4 * QUARTER * np.arange(1, _AHEAD + 1))
    ahead = later[np.arange(len(chords))[:, None] + np.arange(1, _AHEAD + 1)]
    stops = np.column_stack([ahead, starts[:, None] + (LENGTHS * size).astype(int)])
    prices = _prices(
        stops, starts, timing, tuplets, shortest or int(SIXTEENTH * min(size.min(), 1))
    )
    if voices == 1 or ringing:
        prices[:-1] += (_NEVER if voices == 1 else _RINGING_OVER) * (stops > ahead[:, :1])[:-1]
    if not ringing:
        released = np.array([timing.release[chord.rows].min() for chord in chords])[:, None]
        room = np.append(starts[1:], np.inf)[:, None]
        held_on = (np.minimum(released, room) - stops) / (stops - starts[:, None])
        prices += _HELD_THROUGH_REST * (held_on - 0.1).clip(0, 1)
        if timing.source == "file":
            silent = stops - released
            prices += _LET_GO * ((silent >= QUARTER) & (2 * silent > stops - starts[:, None]))
    if timing.source != "file":
        keys = [set(source.notes.pitch[chord.rows].tolist()) for chord in chords]
        again = np.array([*(bool(old & new) for old, new in pairwise(keys)), False])
        prices += _LIFTED_TO_REPEAT * (again[:, None] & (stops < ahead[:, :1]))
    for index, chord in enumerate(chords):
        if chord.figure:
            sounded = min(timing.release[chord.figure.rows[-2]], ahead[index, 0])
            prices[index] += 10 * (stops[index] < sounded)

    plain = ((stops - starts[:, None]) / size).round().astype(int)
    value = np.repeat(index_in(LENGTHS, plain, len(LENGTHS)), sizes, axis=0)
    reach = np.repeat(Reach.UP_TO_NEXT + np.sign(stops - ahead[:, :1]), sizes, axis=0)
    merit = np.take_along_axis(opinions["length"][rows], value, 1) - 1.5 * (value == len(LENGTHS))
    merit += _REACH_WEIGHT * np.take_along_axis(opinions["reach"][rows], reach, 1)
    merit -= np.repeat(prices, sizes, axis=0)
    chord_of = np.repeat(np.arange(len(chords)), sizes)
    beyond, lengths = (stops > ahead[:, :1])[chord_of], (stops - starts[:, None])[chord_of]
    merit -= _holding(source, rows, chord_of, (stops[:, :, None] > ahead[:, None]).sum(2)[chord_of])
    possible = merit > -_NEVER / 2
    merit = (merit - merit.max(1, keepdims=True)).clip(-_MOST_AGAINST)
    merit += _FIGURES * _shared(merit, lengths, source.figures[rows])
    merit -= (
        2
        * _MOST_AGAINST
        * (beyond & ~_needs_two_voices(merit, beyond, timing.bar_of(starts)[chord_of])[:, None])
    )
    merit = np.where(possible, _shared(merit, lengths, source.returns[rows]), -_NEVER)
    parts = np.split(merit, np.cumsum(sizes)[:-1])
    chosen = [own[_best(part, voices)] for own, part in zip(stops, parts, strict=True)]
    ends = starts[chord_of] + source.decide("length", rows, np.hstack(chosen) - starts[chord_of])
    return [own.tolist() for own in np.split(ends, np.cumsum(sizes)[:-1])]


def _holding(source: Draft, rows: Ints, chord_of: Ints, outlasted: Ints) -> Floats:
    """The price of each row's stops, by how many of the following chords each has `outlasted`."""
    pitch, timing = source.notes.pitch[rows], source.timing
    first = np.flatnonzero(np.diff(chord_of, prepend=-1))
    later = (chord_of[:, None] + np.arange(1, _AHEAD + 1)).clip(max=len(first) - 1)
    lowest, highest = np.minimum.reduceat(pitch, first), np.maximum.reduceat(pitch, first)
    inner = (np.minimum.accumulate(lowest[later], 1) < pitch[:, None]) & (
        np.maximum.accumulate(highest[later], 1) > pitch[:, None]
    )
    inner |= np.logical_or.accumulate(
        (lowest[later] <= pitch[:, None]) & (highest[later] >= pitch[:, None]), 1
    )
    onset, released = timing.onset[rows][first], np.minimum.reduceat(timing.release[rows], first)
    # A key is held on if it stays down through most of the next chord's time.
    after_next = onset[(np.arange(len(first))[:, None] + [1, 2]).clip(max=len(first) - 1)]
    held_on = released > after_next @ [0.4, 0.6]
    among_others = held_on[later[:, 0]] | np.r_[False, held_on[:-1]][chord_of]
    prices = _INNER * inner + _BROKEN_CHORD * among_others[:, None]
    return np.take_along_axis(np.pad(prices, ((0, 0), (1, 0))), outlasted, 1)


def _shared(merit: Floats, lengths: Ints, classes: Ints) -> Floats:
    """The mean merit of each length among the notes of a class, whichever column it is in."""
    _, member, counts = np.unique(classes, return_inverse=True, return_counts=True)
    _, choice = np.unique(member[:, None] * (lengths.max() + 1) + lengths, return_inverse=True)
    choice = choice.reshape(lengths.shape)
    # A length may be both a usual value and the time to a later chord, and must count once.
    order = np.argsort(choice, axis=1)
    once = np.ones(choice.shape, bool)
    np.put_along_axis(once, order, np.diff(np.take_along_axis(choice, order, 1), prepend=-1) > 0, 1)
    totals = np.bincount(choice[once], merit[once] + _MOST_AGAINST)
    return np.asarray(totals[choice] / counts[member][:, None] - _MOST_AGAINST)


def _needs_two_voices(merit: Floats, beyond: Bools, bar: Ints) -> Bools:
    """For each note, whether the held notes of its bar are worth a second voice."""
    gain = merit.max(1) - np.where(beyond, -np.inf, merit).max(1)
    return np.asarray(np.bincount(bar, gain)[bar] > _SECOND_VOICE)


def _prices(stops: Ints, starts: Ints, timing: Timing, tuplets: Tuplets, finest: int) -> Floats:
    """What each stop costs the reader. Before a rest, it must lie on a round place."""
    place, gap = timing.place_of(stops), stops[:, :1] - stops
    in_thirds = (timing.place_of(starts) % finest != 0)[:, None] & (gap > 0)
    is_round = (place % finest == 0) | (in_thirds & (3 * place % QUARTER == 0))
    # No rest is squeezed in before a note of a triplet.
    is_round &= (
        (place[:, :1] % finest == 0) | (gap <= 0) | (gap >= EIGHTH) | (3 * place % QUARTER == 0)
    )
    readable = (is_round | np.isin(stops, starts)) & tuplets.allow(stops)
    prices = _NEVER * ~readable + _REST * (gap > 0) + _TINY_REST * ((gap > 0) & (gap < EIGHTH))
    prices += _HELD_OVER * (gap < 0)
    prices[-1] = _NEVER * ~readable[-1]
    return np.asarray(prices)


def _best(merit: Floats, voices: int) -> list[int]:
    """The choice for each note of a chord: one for all, or one below a cut and another above."""
    if len(merit) == 1 or voices == 1:
        return [int(merit.sum(axis=0).argmax())] * len(merit)
    below = np.cumsum(merit, axis=0)
    above = below[-1] - below
    totals = below.max(axis=1) + above.max(axis=1) - _PARTING
    totals[-1] += _PARTING
    cut = int(totals.argmax())
    return [int(below[cut].argmax())] * (cut + 1) + [int(above[cut].argmax())] * (
        len(merit) - cut - 1
    )
