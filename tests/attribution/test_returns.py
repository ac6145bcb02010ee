import numpy as np
import pytest
from pieces import improvise

from hands2midi import Notes
from hands2midi.attribution.returns import over_returns


def repeated(notes, times, rng):
    """Each time at another pace, and a little unevenly."""
    onset = np.concatenate([notes.onset * rng.uniform(0.9, 1.1) + 7 * n for n in range(times)])
    return Notes.of(onset, onset + 0.1, np.tile(notes.pitch, times))


@pytest.mark.parametrize("seed", range(4))
def test_the_returns_of_a_note_outvote_one_that_strays(seed):
    rng, once = np.random.default_rng(seed), improvise(seed, (-3, 2), (-2, 3))
    notes, stray = repeated(once, 5, rng), 2 * len(once) + len(once) // 2
    odds = np.tile(np.where(once.hand == "R", 2.0, -2.0), 5)
    swayed = np.where(np.arange(len(notes)) == stray, -odds, odds)

    assert np.sign(over_returns(notes, swayed)).tolist() == np.sign(odds).tolist()


def test_music_that_does_not_return_is_left_alone():
    rng = np.random.default_rng(0)
    onset, odds = 0.2 * np.arange(300), rng.normal(size=300)

    pooled = over_returns(Notes.of(onset, onset + 0.1, rng.integers(40, 80, 300)), odds)

    assert np.median(np.abs(pooled - odds)) < 0.05


@pytest.mark.parametrize("count", [0, 1, 1000])
def test_one_key_may_be_struck_any_number_of_times(count):
    onset = 0.2 * np.arange(count)

    pooled = over_returns(Notes.of(onset, onset + 0.1, [60] * count), np.ones(count))

    assert pooled == pytest.approx(np.ones(count))
