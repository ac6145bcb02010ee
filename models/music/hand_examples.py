"""Excerpts for the hands model: real playing, and scores that the simulated pianist plays."""

import numpy as np
from corpus.loading import Corpus
from numpy.random import Generator

from hands2midi.arrays import Floats, Ints
from hands2midi.music_model.note_features import describe_notes
from hands2midi.music_model.note_pairs import pair_kinds
from hands2midi.music_model.strokes import playing_order
from hands2midi.notes import LEFT, RIGHT, Notes
from music.repertoire import Repertoire

EXCERPT = 128
# A staff is not always a hand, so the few real performances get half of the excerpts.
_REAL = 0.5
_SHARES = {"classical": 0.58, "editions": 0.27, "lieder": 0.07, "exercises": 0.08}
_HINTED = 0.2
_ALONE = 0.05
_RINGING = 0.2
_SHUFFLED = 200


class HandExamples:
    def __init__(self, corpus: Corpus, rng: Generator) -> None:
        self._rng, self._repertoire = rng, Repertoire(corpus, _SHARES, rng)
        self._takes = [take for take in corpus.performances() if len(take) > 2 * EXCERPT]
        shares = np.sqrt([len(take) for take in self._takes])
        self._shares, self._simulated = shares / shares.sum(), list[Notes]()

    def next(self) -> tuple[Floats, Ints, Floats]:
        """Features that end in a hint, the neighbours' kinds, and 1 for the right hand's notes."""
        rng = self._rng
        hinted = rng.random() < _HINTED
        notes = self._real(hinted=hinted) if rng.random() < _REAL else self._played()
        notes = notes[playing_order(notes)]
        right = (notes.hand == RIGHT).astype(np.float32)
        known = hinted & (rng.random(EXCERPT) < rng.choice([0.03, 0.1, 0.5, 0.9]))
        gap = rng.integers(0, EXCERPT)
        known[gap : gap + rng.integers(0, 40)] = False
        rows = np.column_stack([describe_notes(notes), known * (2 * right - 1)])
        return rows, pair_kinds(notes), right

    def _played(self) -> Notes:
        while len(self._simulated) < _SHUFFLED:
            notes = self._repertoire.performance(3 * EXCERPT, from_start=False).notes
            starts = range(0, len(notes) - EXCERPT + 1, EXCERPT)
            self._simulated += [notes[start : start + EXCERPT] for start in starts[:4]]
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
        if rng.random() < _RINGING:
            offset = _damped_s(onset, offset, pitch, rng)
        velocity = 64 if rng.random() < 0.2 else notes.velocity
        hand = np.where(right, RIGHT, LEFT)
        return Notes.of(onset, offset, pitch.clip(0, 127), velocity=velocity, hand=hand)


def _damped_s(onset_s: Floats, offset_s: Floats, pitch: np.ndarray, rng: Generator) -> Floats:
    """When notes end under a pedal that changes with some of the low ones."""
    low = pitch <= np.minimum(np.roll(pitch, 1), np.roll(pitch, -1))
    lifts_s = np.sort(onset_s[low & (rng.random(len(low)) < rng.uniform(0.15, 0.6))]) + 0.03
    damped_s = np.append(lifts_s, offset_s.max())[lifts_s.searchsorted(offset_s)]
    by_key = np.lexsort((onset_s, pitch))
    again = np.diff(pitch[by_key]) == 0
    earlier, later = by_key[:-1][again], by_key[1:][again]
    damped_s[earlier] = np.minimum(damped_s[earlier], onset_s[later])
    return np.asarray(damped_s)
