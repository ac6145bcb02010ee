"""Find the music that comes back, so that it can be written the same way each time.

Each function gives every note a number. Notes that share one are the same note of the same music.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.notes import LEFT, RIGHT, Notes
from hands2midi.rhythm.timing import Timing

# Two bars are one, played with a slip or two, if they share this much of their notes.
_ALIKE = 0.7
# Fewer notes are alike by chance.
_FEWEST = 3
_FEWEST_IN_HALF = 4
# A bar is compared with no more than this many earlier ones that have one of its notes.
_RECALLED = 64
# No hand that was told from the music is surer than this, beside those of its returns.
_SUREST = 0.995


class _Span(NamedTuple):
    """A bar or half of one: its piece and length, its rows in order, and their places in it."""

    kind: tuple[int, int]
    rows: list[int]
    places: list[int]


class _Classes:
    """Disjoint sets of rows, which are joined by giving them the same name."""

    def __init__(self, count: int) -> None:
        self._parent = list(range(count))
        self._named: dict[Hashable, int] = {}

    def name(self, row: int, name: Hashable) -> None:
        self._parent[self._root(row)] = self._root(self._named.setdefault(name, row))

    def _root(self, row: int) -> int:
        while self._parent[row] != row:
            self._parent[row] = self._parent[self._parent[row]]
            row = self._parent[row]
        return row

    def numbers(self) -> Ints:
        return np.array([self._root(row) for row in range(len(self._parent))])


def returning_bars(pitch: Ints, timing: Timing) -> Ints:
    """By bars that come back in both hands: nearly the same, or transposed."""
    return _in_both_hands(pitch.tolist(), timing).numbers()


def returning_parts(notes: Notes, timing: Timing) -> Ints:
    """Like `returning_bars`, and also where only one hand's part comes back."""
    pitch = notes.pitch.tolist()
    classes = _in_both_hands(pitch, timing)
    for hand in np.unique(notes.hand):
        for span in _spans(timing, pitch, np.flatnonzero(notes.hand == hand), parts=1):
            if len(span.rows) >= _FEWEST:
                _name_transposed(classes, span, pitch, str(hand))
    return classes.numbers()


def like_figures(notes: Notes, timing: Timing) -> Ints:
    """By one hand's bars that have the same rhythm and contour, as an accompaniment's have."""
    pitch, classes = notes.pitch.tolist(), _Classes(len(notes))
    for hand in np.unique(notes.hand):
        for span in _spans(timing, pitch, np.flatnonzero(notes.hand == hand), parts=1):
            contour = np.sign(np.diff([pitch[row] for row in span.rows])).tolist()
            figure = hash((span.kind, tuple(span.places), tuple(contour)))
            for index, row in enumerate(span.rows):
                classes.name(row, (hand, figure, index))
    return classes.numbers()


def pooled(values: Floats, classes: Ints) -> Floats:
    """For each value, the mean of those in its class."""
    _, member, counts = np.unique(classes, return_inverse=True, return_counts=True)
    return np.asarray((np.bincount(member, values) / counts)[member])


def with_steady_hands(notes: Notes, timing: Timing, movable: Ints) -> Notes:
    """Give the `movable` rows the hand that their returns agree on."""
    if not len(movable):
        return notes
    sure = np.nan_to_num(notes.confidence, nan=_SUREST).clip(0.51, _SUREST)
    odds = np.log(sure / (1 - sure)) * np.where(notes.hand == RIGHT, 1, -1)
    hand, shared = notes.hand.copy(), pooled(odds, returning_bars(notes.pitch, timing))
    hand[movable] = np.where(shared[movable] >= 0, RIGHT, LEFT)
    return notes.with_columns(hand=hand)


def _in_both_hands(pitch: list[int], timing: Timing) -> _Classes:
    classes, every = _Classes(len(pitch)), np.arange(len(pitch))
    models: list[int] = []
    having: dict[Hashable, list[int]] = defaultdict(list)
    for span in _spans(timing, pitch, every, parts=1):
        if len(span.rows) < _FEWEST:
            continue
        _name_transposed(classes, span, pitch, "")
        own = [(span.kind, at, pitch[row]) for at, row in zip(span.places, span.rows, strict=True)]
        shared = Counter(model for note in set(own) for model in having[note][-_RECALLED:])
        likeness = {model: 2 * n / (len(own) + models[model]) for model, n in shared.items()}
        alike = [model for model, share in likeness.items() if share >= _ALIKE]
        for model in (*alike, len(models)):
            for row, note in zip(span.rows, own, strict=True):
                classes.name(row, (model, note))
        if max(likeness.values(), default=0) < 1:
            for note in set(own):
                having[note].append(len(models))
        models.append(len(own))
    for span in _spans(timing, pitch, every, parts=2):
        if len(span.rows) >= _FEWEST_IN_HALF:
            _name_transposed(classes, span, pitch, "")
    return classes


def _name_transposed(classes: _Classes, span: _Span, pitch: list[int], hand: str) -> None:
    intervals = tuple(pitch[row] - pitch[span.rows[0]] for row in span.rows)
    music = hash((span.kind, tuple(span.places), intervals))
    for index, row in enumerate(span.rows):
        classes.name(row, (hand, music, index))


def _spans(timing: Timing, pitch: list[int], rows: Ints, *, parts: int) -> Iterator[_Span]:
    """Each bar's rows or, in two `parts`, those of each half of the bars that have halves."""
    rows = rows[np.lexsort((np.array(pitch)[rows], timing.onset[rows]))]
    bars, places = timing.bar_of(timing.onset[rows]), timing.place_of(timing.onset[rows])
    spans: dict[tuple[int, int], _Span] = {}
    for row, index, place in zip(rows.tolist(), bars.tolist(), places.tolist(), strict=True):
        bar = timing.bars[index]
        if bar.meter.length // bar.meter.beat % parts == 0:
            part, place = divmod(place, size := bar.meter.length // parts)
            span = spans.setdefault((index, part), _Span((bar.piece, size), [], []))
            span.rows.append(row)
            span.places.append(place)
    return iter(spans.values())
