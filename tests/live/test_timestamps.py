import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hands2midi.live.timestamps import DriverClock


def timed(came_s, polls_s, stamps_s):
    """What the clock makes of messages that the driver stamped so, polled at those times."""
    clock, deltas_s, told = DriverClock(0.0), np.diff(stamps_s, prepend=stamps_s[0]), []
    for poll_s in polls_s:
        waiting = deltas_s[len(told) : np.searchsorted(came_s, poll_s, "right")]
        told += clock.times(waiting.tolist(), poll_s, poll_s)
    return np.array(told)


@given(seed=st.integers(0, 999), stall_s=st.floats(0, 3), drift=st.floats(-5e-5, 5e-5))
def test_a_stalled_reader_moves_no_note(seed, stall_s, drift):
    came_s = np.sort(np.append(np.random.default_rng(seed).uniform(0.5, 6, 60), 0.2))
    polls_s = np.arange(0, 7, 0.002)
    polls_s = polls_s[(polls_s < 1) | (polls_s > 1 + stall_s)]

    assert abs(timed(came_s, polls_s, 500 + came_s * (1 + drift)) - came_s).max() < 0.003


def test_a_driver_without_timestamps_is_timed_by_the_polls():
    came_s = np.arange(1, 5, 0.25)

    told = timed(came_s, np.arange(0, 6, 0.002), np.zeros(len(came_s)))

    assert abs(told - came_s).max() < 0.11
