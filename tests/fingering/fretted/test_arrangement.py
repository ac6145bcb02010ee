"""The search for strings, frets and fingers."""

from itertools import product
from pathlib import Path

import numpy as np
import pytest
from guitars import GUITAR, chord, line

import hands2midi
from hands2midi import Change
from hands2midi.fingering.fretted.neck_lattice import FretLattice
from hands2midi.fingering.fretted.playable_chords import Arranger
from hands2midi.fingering.fretted.states import Repertoire
from hands2midi.fingering.lattice import best_path, price
from hands2midi.fingering.profile import Hand
from hands2midi.media.tables import notes_csv


def test_a_missing_finger_changes_the_answer(tmp_path):
    (tmp_path / "me.toml").write_text("missing = ['ring']")

    notes = hands2midi.tab(chord("x32010"), profile=tmp_path / "me.toml").notes

    assert notes.finger.tolist() == [4, 2, 0, 1, 0]


@pytest.mark.parametrize("seed", range(4))
def test_the_exact_solver_equals_brute_force(seed):
    notes = line(np.random.default_rng(seed).integers(41, 58, 3))
    steps = Arranger(notes, Repertoire(GUITAR, Hand()), ornaments={}).steps
    lattice = FretLattice(steps, notes, GUITAR)

    paths = product(*(range(len(step.states)) for step in steps))

    cheapest = min(price(lattice, path) for path in paths)
    path, cost = best_path(lattice)
    assert (price(lattice, path), cost) == pytest.approx((cheapest, cheapest), abs=1e-4)


def test_the_genetic_solver_repeats_itself_and_offers_different_good_arrangements():
    tune = line(np.random.default_rng(1).choice([55, 57, 59, 60, 62, 64, 66, 67], 40))
    best = hands2midi.tab(tune).costs[0]

    first, again = (hands2midi.tab(tune, solver="genetic", alternatives=2) for _ in range(2))

    assert first.costs == again.costs
    assert best <= first.costs[0] < best + 4
    assert len({tuple(notes.string) for notes in (first.notes, *first.alternatives)}) == 3


def test_given_places_are_kept_and_the_notes_around_follow():
    asked = line([62, 64, 65], string=[0, 4, 0], finger=[0, 3, 0])

    notes = hands2midi.tab(asked).notes

    assert (notes.string[1], notes.fret[1], notes.finger[1]) == (4, 14, 3)
    assert notes.fret.min() > 8
    assert hands2midi.tab(line([45], string=1)).changes == (Change(0, "refingered"),)


def test_tablature_notes_version_1():
    stored = Path(__file__).parents[2] / "fixtures/tab-notes-v1.csv"

    assert notes_csv(hands2midi.tab(stored).notes) == stored.read_bytes()
