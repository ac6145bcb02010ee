"""Excerpts for the hands model: real playing, and scores that the simulated pianist plays."""

from typing import NamedTuple

import numpy as np
from corpus.loading import Corpus
from corpus.piece import Piece
from numpy.random import Generator

from hands2midi.arrays import Floats, Ints
from hands2midi.midi.ringing import sounding_until_s
from hands2midi.music_model.note_features import describe_notes
from hands2midi.music_model.note_pairs import pair_kinds
from hands2midi.music_model.strokes import playing_order
from hands2midi.notes import LEFT, RIGHT, Notes
from music.repertoire import Repertoire

EXCERPT = 128
# A staff is not always a hand, so the few real performances get this share of the excerpts.
_REAL = 0.3
_SHARES = {
    "classical": 0.25,
    "editions": 0.3,
    "mutopia": 0.29,
    "organ": 0.05,
    "lieder": 0.03,
    "easy": 0.05,
    "exercises": 0.03,
}
_HINTED = 0.2
_ALONE = 0.05
_RINGING = 0.35
# Making an excerpt costs half as much as learning from it, so a simulated one is used this often.
_USES = 3
_SHUFFLED = 4000
# In semitones. A staff with wider chords holds a pedal part, or notes of the other hand.
_WIDEST_CHORD = 16
# So many of them in an excerpt may be rolled.
_ROLLED = 2


class Excerpt(NamedTuple):
    """Features that end in a hint, the neighbours' kinds, and 1 for the right hand's notes."""

    rows: Floats
    kinds: Ints
    right: Floats

    @classmethod
    def of(cls, notes: Notes) -> Excerpt:
        notes = notes[playing_order(notes)]
        rows = np.pad(describe_notes(notes), ((0, 0), (0, 1)))
        return cls(rows, pair_kinds(notes), (notes.hand == RIGHT).astype(np.float32))

    def with_hints(self, rng: Generator) -> Excerpt:
        known, rows = rng.random(EXCERPT) < rng.choice([0.03, 0.1, 0.5, 0.9]), self.rows.copy()
        gap = rng.integers(0, EXCERPT)
        known[gap : gap + rng.integers(0, 40)] = False
        rows[:, -1] = known * (2 * self.right - 1)
        return self._replace(rows=rows)


class HandExamples:
    FEATURES = describe_notes(Notes.of([0], [1], [60])).shape[1] + 1

    def __init__(self, corpus: Corpus, rng: Generator) -> None:
        self._rng, self._repertoire = rng, Repertoire(corpus, _SHARES, rng)
        self._takes = [take for take in corpus.performances() if len(take) > EXCERPT]
        shares = np.sqrt([len(take) for take in self._takes])
        self._shares, self._simulated = shares / shares.sum(), list[Excerpt]()

    def next(self) -> Excerpt:
        rng = self._rng
        hinted = rng.random() < _HINTED
        excerpt = Excerpt.of(self._real(hinted=hinted)) if rng.random() < _REAL else self._played()
        return excerpt.with_hints(rng) if hinted else excerpt

    def _played(self) -> Excerpt:
        while len(self._simulated) < _SHUFFLED:
            played = self._repertoire.performance(3 * EXCERPT, from_start=False)
            for start in range(0, len(played.notes) - EXCERPT + 1, EXCERPT)[:4]:
                rows = slice(start, start + EXCERPT)
                if _staves_are_hands(played.written[rows]):
                    self._simulated += [Excerpt.of(played.notes[rows])] * _USES
        return self._simulated.pop(self._rng.integers(len(self._simulated)))

    def _real(self, *, hinted: bool) -> Notes:
        """An excerpt as another player, keyboard or transcriber might give it."""
        rng = self._rng
        take = self._takes[rng.choice(len(self._takes), p=self._shares)]
        rows = np.flatnonzero(take.hand == rng.choice([LEFT, RIGHT]))
        alone = rng.random() < (0.2 if hinted else _ALONE) and len(rows) > EXCERPT
        rows = rows if alone else np.arange(len(take))
        notes = take[rows[rng.integers(len(rows) - EXCERPT + 1) :][:EXCERPT]]
        right, pitch = notes.hand == RIGHT, notes.pitch + rng.integers(-6, 7)
        if rng.random() < 0.12:
            pitch, right = 124 - pitch, ~right
        if rng.random() < 0.2:
            pitch = pitch + right * rng.choice([-5, -3, -2, 3, 7, 12])
        if hinted and rng.random() < 0.4:  # Crossed or roaming hands, which only hints can reveal.
            pitch = pitch + np.where(right, -rng.integers(0, 36), rng.integers(0, 36))
        pace = rng.lognormal(0, 0.25)
        onset = notes.onset * pace + rng.normal(0, rng.uniform(0, 0.01), EXCERPT)
        offset = onset + (notes.offset - notes.onset) * pace * rng.lognormal(0, 0.15)
        velocity = 64 if rng.random() < 0.2 else notes.velocity
        hand = np.where(right, RIGHT, LEFT)
        notes = Notes.of(onset, offset, pitch.clip(0, 127), velocity=velocity, hand=hand)
        if rng.random() < _RINGING:
            return notes.with_columns(offset=sounding_until_s(notes, _pedal_s(notes, rng)))
        return notes


def _staves_are_hands(written: Piece) -> bool:
    order = np.lexsort((written["pitch"], written["right"], written["start"]))
    chord, pitch = (2 * written["start"] + written["right"])[order], written["pitch"][order]
    lowest = np.unique(chord, return_index=True)[1]
    spans = np.maximum.reduceat(pitch, lowest) - pitch[lowest]
    return bool(written["right"].min() >= 0 and (spans > _WIDEST_CHORD).sum() <= _ROLLED)


def _pedal_s(notes: Notes, rng: Generator) -> Floats:
    """Presses of a pedal that changes with some of the low notes, and is not always down."""
    pitch = notes.pitch
    low = pitch <= np.minimum(np.roll(pitch, 1), np.roll(pitch, -1))
    changes_s = np.sort(notes.onset[low & (rng.random(len(low)) < rng.uniform(0.08, 0.6))])
    lifts_s = np.append(changes_s + rng.uniform(0, 0.1), notes.offset.max())
    presses_s = np.append(notes.onset.min(), lifts_s[:-1] + rng.uniform(0, 0.25))
    pressed = (presses_s < lifts_s) & (rng.random(len(lifts_s)) < rng.uniform(0.5, 1.5))
    return np.column_stack([presses_s, lifts_s])[pressed]
