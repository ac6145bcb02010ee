"""Music that returns gets one rhythm. The first reading is written here, so no network decides."""

import numpy as np
import pytest

from hands2midi import Notes
from hands2midi.rhythm.meter import QUARTER, Meter
from hands2midi.rhythm.opinions import OPINION
from hands2midi.rhythm.returning import with_returns_alike
from hands2midi.rhythm.timing import BarReading, Timing
from hands2midi.rhythm.vocabulary import Role

KEYS = np.array([48, 72, 74, 76, 77, 79])
EVEN = [0, 0, 1, 1.5, 2, 3]
DOTTED = [0, 0, 1, 1.75, 2, 3]
BROKEN = [0, 0.25, 1, 1.5, 2, 3]


def reading(read, played, *, seed=0, shifts=None):
    """A bar of KEYS for each rhythm, in quarters. Each bar has its own tempo."""
    rng, count = np.random.default_rng(seed), len(read)
    lines = 4 * np.arange(count)[:, None]
    onset_s = lines + np.array(played) * rng.uniform(0.5, 0.8, (count, 1))
    onset_s = (onset_s + rng.uniform(0, 0.02, onset_s.shape)).ravel()
    pitch = (KEYS + np.array(shifts or [0] * count)[:, None]).ravel()
    ticks = ((lines + np.array(read)) * QUARTER).astype(int).ravel()
    bars = [BarReading(line * QUARTER, Meter(4, 4), 0.6 / QUARTER) for line in lines.ravel()]
    timing = Timing(ticks, ticks * 1.0, bars, "playing", opinions=np.zeros(len(ticks), OPINION))
    return timing, Notes.of(onset_s, onset_s + 0.2, pitch)


def rhythms(timing):
    return (timing.place_of(timing.onset) / QUARTER).reshape(-1, len(KEYS)).tolist()


@pytest.mark.parametrize("seed", range(5))
def test_a_bar_that_was_played_like_the_others_takes_their_rhythm(seed):
    timing, notes = reading([EVEN, DOTTED, EVEN], [EVEN] * 3, seed=seed, shifts=[0, 5, -2])

    assert rhythms(with_returns_alike(timing, notes)) == [EVEN] * 3


@pytest.mark.parametrize("seed", range(5))
def test_a_variation_that_was_played_as_one_is_kept(seed):
    timing, notes = reading([EVEN, DOTTED, EVEN], [EVEN, DOTTED, EVEN], seed=seed)

    assert rhythms(with_returns_alike(timing, notes)) == [EVEN, DOTTED, EVEN]


def test_of_two_times_the_one_with_a_whole_chord_wins_and_a_grace_note_follows():
    timing, notes = reading([BROKEN, EVEN], [EVEN] * 2)
    rows = np.array([*range(len(notes)), 1])
    timing, notes = timing[rows], notes[rows].with_columns(pitch=[*notes.pitch, 71])
    timing.opinions["role"][-1] = Role.GRACE

    alike = with_returns_alike(timing, notes)

    assert rhythms(alike[:-1]) == [EVEN, EVEN]
    assert alike.onset[-1] == 0
