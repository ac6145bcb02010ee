"""The pulses that are tried, from votes that are written here and come from no network."""

import numpy as np
import pytest

from hands2midi.rhythm.candidates import candidates
from hands2midi.rhythm.demands import Demands
from hands2midi.rhythm.meter import Meter
from hands2midi.rhythm.vocabulary import METERS, QUARTERS_S


def votes_for(quarters_s):
    near = np.exp(-0.5 * np.square(np.log(np.array(quarters_s)[:, None] / QUARTERS_S) / 0.09))
    chances = np.full((len(near), len(METERS), len(QUARTERS_S)), 1e-6)
    chances[:, METERS.index(Meter(4, 4))] += near / near.sum(axis=1, keepdims=True)
    straight = np.log(np.tile([0.99, 0.01], (len(near), 1)))
    return {"meter_and_tempo": np.log(chances.reshape(len(near), -1)), "swing": straight}


@pytest.mark.parametrize("heard_s", [1.0, 0.25])
def test_a_pulse_holds_where_the_model_counts_twice_or_half_as_fast(heard_s):
    first, second, *_ = candidates(votes_for([0.5] * 500 + [heard_s] * 300), Demands())

    assert first.pulse.quarter_s == pytest.approx(0.5, rel=0.1)
    assert second.pulse.quarter_s == pytest.approx(heard_s, rel=0.1)


@pytest.mark.parametrize(
    "played_s", [np.geomspace(0.4, 1.0, 800), np.repeat([0.5, 0.75], 400)], ids=["slowing", "new"]
)
def test_a_pulse_follows_a_real_change_of_tempo(played_s):
    pulse = candidates(votes_for(played_s), Demands())[0].pulse

    assert np.mean(np.abs(np.log(pulse.quarter_s / played_s)) < 0.1) > 0.95


@pytest.mark.parametrize("given_s", [0.25, 1.0])
def test_no_pulse_is_tried_at_twice_or_half_a_tempo_that_is_given(given_s):
    demands = Demands(meters=(Meter(4, 4),), beat_s=np.full(300, given_s))

    for each in candidates(votes_for([0.5] * 300), demands):
        assert np.abs(np.log(each.pulse.quarter_s / given_s)).max() < 0.55
