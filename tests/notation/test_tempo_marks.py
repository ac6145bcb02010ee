"""Tempo marks, from bars whose pace is known."""

import numpy as np
import pytest

from hands2midi.notation.tempo import pacing
from hands2midi.notes import Notes
from hands2midi.rhythm.hints import Hints
from hands2midi.rhythm.meter import QUARTER, Meter
from hands2midi.rhythm.timing import BarReading, Timing


def marks_of(bpms):
    """The tempo of each bar, for even quarters whose pace swings by 7% from bar to bar."""
    quarter_s = 60 / np.array(bpms) * np.resize([1, 1.07, 1, 0.93], len(bpms))
    bars = [BarReading(4 * QUARTER * n, Meter(4, 4), s / QUARTER) for n, s in enumerate(quarter_s)]
    edges_s = np.append(0, np.cumsum(np.repeat(quarter_s, 4)))
    ticks = QUARTER * np.arange(4 * len(bars))
    notes = Notes.of(edges_s[:-1], edges_s[1:], np.full(len(ticks), 60))
    found = pacing(notes, Timing(ticks, ticks + 1.0 * QUARTER, bars, "playing"), Hints())
    return [tempo.bpm for tempo in found.tempos]


@pytest.mark.parametrize("later", [40, 160])
def test_free_playing_that_goes_on_at_half_or_twice_the_pace_gets_a_mark(later):
    bpms = [80] * 20 + [later] * 7

    assert marks_of(bpms) == pytest.approx(bpms, rel=0.03)


def test_two_odd_bars_get_none():
    assert set(marks_of([80] * 10 + [40] * 2 + [80] * 10)) == {80}
