"""Hands from the music alone, where it is unlike a concert performance."""

import numpy as np
import pytest
from scores import perform, written
from tunes import WALTZ

import hands2midi


@pytest.mark.parametrize(("octave", "hand"), [(4, "R"), (2, "L")])
def test_a_lone_scale_stays_in_one_hand(octave, hand):
    up = [f"{name}{n}:1/2" for n in (octave, octave + 1) for name in "CDEFGAB"]
    scale = perform(written(" ".join([*up, f"C{octave + 2}", *up[::-1]]), ""), bpm=100)

    assert set(hands2midi.attribute(scale.with_columns(hand="")).hand) == {hand}


def test_hands_are_told_apart_when_every_note_rings_to_the_end_of_its_bar():
    notes = perform(WALTZ, bpm=120, rubato=0)
    lifts_s = 0.7 + 0.5 * np.array([(at + 2) // 3 * 3 + 1 for _, at, _, _ in WALTZ], float)

    told = hands2midi.attribute(notes.with_columns(hand="", offset=lifts_s))

    assert np.mean(told.hand == notes.hand) > 0.97
