"""An endless stream of training batches, each from fresh performances."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator
from player.playing import Played

from hands2midi.music_model.strokes import Strokes
from music.examples import Example, examples_of
from music.repertoire import Repertoire

# Strokes in a batch, and how often its examples have each length. The shortest are whole takes.
STROKES = 3840
_LENGTHS = {12: 0.004, 32: 0.016, 64: 0.05, 128: 0.28, 256: 0.33, 384: 0.32}
# Strokes before a window in the middle of a take, so that its first ones do not follow a silence.
_MARGIN = 12
_SHORT = 128
_SHUFFLED_BATCHES = 4


def batches(
    repertoire: Repertoire, rng: Generator, strokes: int = STROKES
) -> Iterator[list[Example]]:
    """The examples of a batch have equally many strokes."""
    lengths = [length for length in _LENGTHS if length <= strokes]
    chances = np.array([_LENGTHS[length] / length / _windows(length) for length in lengths])
    waiting: dict[int, list[Example]] = {length: [] for length in lengths}
    while True:
        wanted = int(rng.choice(lengths, p=chances / chances.sum()))
        from_start, most = wanted < _SHORT or rng.random() < 0.5, wanted * _windows(wanted)
        played = repertoire.performance(most + 2 * _MARGIN, from_start=from_start)
        start = 0 if from_start else _MARGIN
        count = min(len(Strokes.of(played.notes)) - start, most)
        if not (fitting := [length for length in lengths if length <= min(wanted, count)]):
            continue
        length = fitting[-1]
        windows = [
            range(at, at + length) for at in range(start, start + count - length + 1, length)
        ]
        if length < _SHORT or rng.random() < 0.4:
            # A take may end anywhere.
            played = _broken_off(played, windows[-1].stop)
        pool, size = waiting[length], strokes // length
        pool += examples_of(played, windows, rng)
        while len(pool) >= size * (1 if length < _SHORT else _SHUFFLED_BATCHES):
            yield [pool.pop(rng.integers(len(pool))) for _ in range(size)]


def _windows(length: int) -> int:
    """How many examples are cut from one performance, which is slow to make."""
    return 1 if length < _SHORT else 512 // length + (length > 256)


def _broken_off(played: Played, count: int) -> Played:
    strokes = Strokes.of(played.notes)
    rows = strokes.order[strokes.of_note < count]
    return Played(played.notes[rows], played.written[rows], played.pedal_s)
