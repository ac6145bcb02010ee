"""Choose where each played note is written to end: as the model thinks, and simple to read."""

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.notation.chords import Chord
from hands2midi.notation.tuplets import Tuplets
from hands2midi.rhythm.meter import EIGHTH, QUARTER, SIXTEENTH
from hands2midi.rhythm.opinions import Opinions
from hands2midi.rhythm.timing import Timing
from hands2midi.rhythm.vocabulary import LENGTHS, Reach, index_in

# Besides the usual values, a note may last to any of its staff's next few chords.
_AHEAD = 4
_REACH_WEIGHT = 0.6
# Prices in nats, for each note: a rest after it, one shorter than an eighth, a voice of its own.
_REST, _TINY_REST, _HELD_OVER = 0.1, 0.5, 0.3
# A rest is written where the key stays down, for as long again as the note.
_HELD_THROUGH_REST = 8.0
_RINGING_OVER, _PARTING, _NEVER = 3.0, 0.8, 1e3


def played_stops(
    chords: list[Chord],
    timing: Timing,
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
    rows = np.array([row for chord in chords for row in chord.rows])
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
    parts = np.split(merit, np.cumsum(sizes)[:-1])
    return [own[_best(part, voices)].tolist() for own, part in zip(stops, parts, strict=True)]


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
