"""The clock's say in how long a step is."""

import numpy as np

from hands2midi.rhythm.clock import Clock
from hands2midi.rhythm.meter import QUARTER, SIXTEENTH


def prices(clock, *steps):
    return clock.price(np.array([10]), np.array(steps)[:, None, None, None], QUARTER).ravel()


def test_a_whole_bar_is_never_squeezed_into_a_sixteenth():
    clock = Clock.expected(np.arange(40) / 8, np.full(40, 0.5 / QUARTER))

    right, bar = prices(clock, SIXTEENTH, 4 * QUARTER)

    assert right < 0.01
    assert bar > 14


def test_the_clock_counts_for_more_in_steady_playing():
    rng, steps, found = np.random.default_rng(0), np.full(40, SIXTEENTH), []
    for unevenness in (0.01, 0.3):
        time_s = np.cumsum(rng.lognormal(0, unevenness, 40) / 8)
        clock = Clock.expected(time_s, np.full(40, 0.5 / QUARTER)).set_by(steps)
        found.append(np.diff(prices(clock, SIXTEENTH, 2 * SIXTEENTH))[0])

    assert found[0] > 4 * found[1]
