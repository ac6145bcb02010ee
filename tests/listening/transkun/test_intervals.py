from itertools import pairwise, product

import numpy as np
import pytest

from hands2midi.listening.transkun.intervals import likely_intervals


def readings(first, frames):
    """Every set of spans that at most touch."""
    if first == frames - 1:
        yield from ([], [(first, first)])
        return
    for brief, last in product(([], [(first, first)]), range(first, frames)):
        for rest in readings(max(last, first + 1), frames):
            yield brief + ([(first, last)] if last > first else []) + rest


@pytest.mark.parametrize("seed", range(3))
def test_the_chance_of_a_strike_is_its_share_of_all_readings(seed):
    scores = np.random.default_rng(seed).normal(-5, 1.5, (6, 6))
    every = list(readings(0, 6))
    weights = [np.exp(sum(scores[span] for span in spans)) for spans in every]
    struck = [[any(a == frame for a, _ in spans) for frame in range(6)] for spans in every]
    by_frame = np.average(struck, axis=0, weights=weights)

    found = likely_intervals(scores[None].astype(np.float32), least_chance=0)

    near = [by_frame[max(first - 2, 0) : first + 3].sum() for first in found.first]
    assert by_frame.argmax() in found.first
    assert found.chance == pytest.approx(near, rel=1e-4)
    assert all(b - a > 2 for a, b in pairwise(found.first))


def test_a_note_whose_end_is_unclear_is_still_likely():
    scores = np.full((1, 60, 60), -30, np.float32)
    scores[0, 10, 30:51] = -1

    (track,), (first,), (last,), (chance,) = likely_intervals(scores, least_chance=0.02)

    assert (track, first, last) == (0, 10, 40)
    assert chance == pytest.approx(21 / (21 + np.e), rel=1e-4)
