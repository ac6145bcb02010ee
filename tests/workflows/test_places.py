import numpy as np
import pytest

from hands2midi.workflows.score.places import BarFinder, bars_in_words, located


@pytest.mark.parametrize(
    ("numbers", "words"),
    [
        ([3, 3], "bar 3"),
        ([9, 3, 4, 5], "bars 3 to 5, 9"),
        ([*range(1, 17, 2), 30, 31], "bars 3, 5, 7, 9, 11, 13, 15, 30 to 31, and 1 shorter place"),
    ],
)
def test_bars_are_named_in_stretches(numbers, words):
    assert bars_in_words(numbers) == words


def test_a_moment_is_in_the_bar_of_the_nearest_note():
    finder = BarFinder(np.array([0.0, 1.0, 2.0, 5.0]), np.array([1, 1, 2, 4]))

    assert located("Odd.", finder.bars_at([-3, 0.9, 4.9, 60])) == "Bars 1, 4: Odd."
    assert located("Odd.", finder.bars_at([1.99])) == "Bar 2: Odd."
    assert located("Odd.", finder.bars_at([])) == "Odd."
