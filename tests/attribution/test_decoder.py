from itertools import product

import numpy as np
import pytest

from hands2midi import Notes
from hands2midi.attribution import decoder


def test_a_hand_cannot_hold_two_octaves():
    chord = Notes.of([0, 0], [1, 1], [48, 72])

    right = decoder.right_hand_probability(chord, np.array([2.0, 9.0]))

    assert (right > 0.5).tolist() == [False, True]


@pytest.mark.parametrize("seed", range(3))
def test_the_decoder_equals_brute_force(seed):
    rng = np.random.default_rng(seed)
    onset = np.sort(rng.uniform(0, 0.6, 9))
    notes, odds = Notes.of(onset, onset + 0.3, rng.integers(45, 80, 9)), rng.normal(0, 1, 9)
    weights = decoder._step_weights(notes, odds)
    paths, totals = np.array(list(product((0, 1), repeat=9))), []
    for path in paths:
        state, total = 0, 1.0
        for weight, hand in zip(weights, path, strict=True):
            total, state = total * weight[state, hand], (2 * state + hand) % len(weight)
        totals.append(total)

    assert decoder.right_hand_probability(notes, odds) == pytest.approx(
        np.average(paths, axis=0, weights=totals)
    )


def test_the_seams_of_a_long_take_do_not_show():
    rng = np.random.default_rng(0)
    onset = np.sort(rng.uniform(0, 600, 10_000))
    notes, odds = (
        Notes.of(onset, onset + 0.3, rng.integers(45, 80, 10_000)),
        rng.normal(0, 1, 10_000),
    )

    in_one_piece = decoder._posteriors(decoder._step_weights(notes, odds)[:, None])[:, 0]

    assert decoder.right_hand_probability(notes, odds) == pytest.approx(in_one_piece, abs=0.01)
