"""An endless stream of training batches, each from fresh performances."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from hands2midi.arrays import Floats, Ints
from hands2midi.music_model.note_features import describe_notes
from hands2midi.music_model.stroke_features import describe_strokes
from hands2midi.music_model.strokes import Strokes
from hands2midi.rhythm.vocabulary import UNKNOWN, told
from hands2midi.simulation.player.piece import Piece
from hands2midi.simulation.player.playing import Played
from hands2midi.simulation.player.style import wander
from music.answers import about_notes, about_strokes
from music.corpus import Corpus
from music.repertoire import Repertoire

WINDOW, _WINDOWS = 128, 16
_MARGIN, _SHUFFLED = 12, 256
# Takes shorter than a window must be read too.
_SHORT_BATCHES = 0.07
_SHARES = {"classical": 0.43, "editions": 0.15, "lieder": 0.29, "pop": 0.12, "exercises": 0.01}


@dataclass(frozen=True)
class Example:
    """Columns by name, for strokes and for notes: "features", and the right answers."""

    strokes: dict[str, np.ndarray]
    notes: dict[str, np.ndarray]
    notes_per_stroke: Ints

    def cut(self, start: int, stop: int) -> "Example":
        first, last = (self.notes_per_stroke[:end].sum() for end in (start, stop))
        return Example(
            {name: column[start:stop] for name, column in self.strokes.items()},
            {name: column[first:last] for name, column in self.notes.items()},
            self.notes_per_stroke[start:stop],
        )


def batches(corpus: Corpus, rng: Generator) -> Iterator[list[Example]]:
    """The examples of a batch have equally many strokes."""
    repertoire, waiting = Repertoire(corpus, _SHARES, rng), list[Example]()
    while True:
        if rng.random() < _SHORT_BATCHES:
            yield _short_takes(repertoire, int(rng.integers(12, 90)), rng)
        while len(waiting) < _SHUFFLED:
            from_start = rng.random() < 0.45
            played = repertoire.performance(2 * WINDOW + 3 * _MARGIN, from_start=from_start)
            whole = _example(played, rng)
            count = len(whole.notes_per_stroke)
            starts = range(0 if from_start else _MARGIN, count - WINDOW // 2, WINDOW)
            if count >= WINDOW:
                fitted = [min(start, count - WINDOW) for start in starts]
                waiting += [whole.cut(start, start + WINDOW) for start in fitted]
        yield [waiting.pop(rng.integers(len(waiting))) for _ in range(_WINDOWS)]


def _short_takes(repertoire: Repertoire, length: int, rng: Generator) -> list[Example]:
    takes: list[Example] = []
    while len(takes) < 2 * _WINDOWS:
        played = repertoire.performance(length + 4, from_start=True)
        strokes = Strokes.of(played.notes)
        if len(strokes) >= length:
            rows = strokes.order[strokes.of_note < length]
            takes.append(
                _example(Played(played.notes[rows], played.written[rows], played.pedal_s), rng)
            )
    return takes


def _example(played: Played, rng: Generator) -> Example:
    strokes = Strokes.of(played.notes)
    notes, written = played.notes[strokes.order], played.written[strokes.order]
    of_strokes, of_notes = about_strokes(written, strokes), about_notes(written)
    hands = _hand_hints(_hands(written, notes.pitch, rng), rng)
    of_notes["features"] = np.column_stack([describe_notes(notes), hands])
    of_strokes["time_s"] = strokes.time_s
    of_strokes["features"] = np.column_stack(
        [describe_strokes(notes, strokes, played.pedal_s), _time_hints(strokes, of_strokes, rng)]
    )
    return Example(of_strokes, of_notes, np.bincount(strokes.of_note))


def _hands(written: Piece, pitch: Ints, rng: Generator) -> Ints:
    """Pop songs do not tell their hands, so they are split near their middle."""
    split = (
        np.median(pitch)
        + rng.normal(0, 2)
        + 2 * wander(rng, np.arange(len(pitch), dtype=float), 10)
    )
    return np.where(written["right"] == UNKNOWN, pitch > split, written["right"])


def _hand_hints(right: Ints, rng: Generator) -> Floats:
    """Mostly all of them, with as many mistakes as the hands model makes; sometimes none."""
    true = (2 * right - 1).astype(np.float32)
    if rng.random() < 0.15:
        return np.zeros_like(true)
    mistaken = wander(rng, np.arange(len(true), dtype=float), 3) > rng.uniform(1.5, 3)
    return np.where(mistaken, -true, true)


def _time_hints(strokes: Strokes, answers: dict[str, np.ndarray], rng: Generator) -> Floats:
    meter, quarter_s = answers["meter"], answers["quarter_s"]
    with_meter, with_tempo = [(1, 1), (0, 0), (1, 0), (0, 1)][
        rng.choice(4, p=[0.42, 0.44, 0.07, 0.07])
    ]
    if rng.random() < 0.3:
        quarter_s = np.full(len(meter), np.median(quarter_s))
    error = rng.normal(0, 0.05) + 0.06 * wander(rng, np.arange(len(meter), dtype=float), 30)
    known = meter != UNKNOWN
    return told(
        strokes,
        meter if with_meter else np.full(len(meter), UNKNOWN),
        np.where(known & bool(with_tempo), quarter_s * np.exp(error), np.nan),
        np.where(
            known & (rng.random() < (0.8 if with_meter else 0.1)), 2 * answers["swing"] - 1, 0
        ),
    )
