"""A bar's confidence, from the signs along a path."""

from dataclasses import replace

import numpy as np
import pytest

from hands2midi.rhythm.doubts import confidences, signs_of
from hands2midi.rhythm.lattice import Path
from hands2midi.rhythm.timing import DOUBTFUL_BELOW

STROKES = np.arange(1200)
BARS = [slice(first, first + 8) for first in STROKES[::8]]
NEVER = np.zeros(len(STROKES), bool)
SURE = Path(0 * STROKES, STROKES % 8, 1 + 0 * STROKES, NEVER, NEVER, 0.9 + 0 * STROKES, 0.0)


def confidence(path, kept=STROKES):
    return confidences(signs_of(path, kept, BARS))


def test_a_sure_count_is_equally_sure_from_its_first_bar_to_its_last():
    assert confidence(SURE) == pytest.approx(confidence(SURE)[len(BARS) // 2])
    assert confidence(SURE).min() > DOUBTFUL_BELOW


def test_an_unsure_passage_is_doubtful_and_weighs_on_its_neighbours_only():
    found = confidence(replace(SURE, belief=np.where(STROKES < 160, 0.4, SURE.belief)))

    assert found[:20].max() < DOUBTFUL_BELOW
    assert found[19] < found[21] < found[-1] == pytest.approx(confidence(SURE)[-1])


@pytest.mark.parametrize(
    ("path", "kept"),
    [(replace(SURE, slips=STROKES == 83), STROKES), (SURE, STROKES + 6 * (STROKES > 83))],
    ids=["a slip", "strokes out of time"],
)
def test_trouble_in_one_bar_lowers_that_bar(path, kept):
    assert np.flatnonzero(confidence(path, kept) < confidence(SURE)).tolist() == [10]
