"""Two pieces in tablature: one with fixed places, and a tangle of awkward rhythms."""

import numpy as np

import hands2midi
from hands2midi import Notation, Notes

TITLE = "{a/b}\\ <Étude>"


FIXED = Notes.of(
    [0, 0, 0.5, 0.75, 1, 1.5],
    [0.5, 0.5, 0.75, 1, 1.5, 3],
    [43, 67, 69, 70, 62, 41],
    string=[6, 1, 1, 1, 2, 7],
    finger=[0, 0, 1, 2, 0, 0],
)


IN_THREE = Notation(title=TITLE, bpm=120, meter="3/4", pickup="0")


def written(tmp_path, suffix, **options):
    path = tmp_path / f"a.{suffix}"
    hands2midi.tab(FIXED, outputs=path, instrument="lute-7", notation=IN_THREE, **options)
    return path.read_text(encoding="utf-8")


def tangle(path):
    """Write it, and return the strings and frets that were chosen."""
    rng = np.random.default_rng(3)
    onset = np.cumsum(
        rng.choice([0, 0.07, 0.125, 0.167, 0.25, 0.5, 3], 120, p=[0.165] * 6 + [0.01])
    )
    notes = Notes.of(onset, onset + rng.exponential(0.4, 120), rng.integers(42, 75, 120))
    result = hands2midi.tab(notes, outputs=path, width=44, notation=Notation(title=TITLE))
    placed = result.notes[result.notes.string > 0]
    return sorted(zip(placed.string.tolist(), placed.fret.tolist(), strict=True))
