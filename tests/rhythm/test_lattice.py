"""The decoder alone, on answers that are made up so that no network has a say."""

from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from hands2midi.media.layers import log_softmax
from hands2midi.rhythm.demands import Demands
from hands2midi.rhythm.free_time import bars_along
from hands2midi.rhythm.lanes import Lane
from hands2midi.rhythm.lattice import best_path
from hands2midi.rhythm.meter import QUARTER, Meter
from hands2midi.rhythm.prices import PRICES
from hands2midi.rhythm.signatures import Signature
from hands2midi.rhythm.vocabulary import ABOUT_STROKES, STEPS

QUARTER_S = 0.5


def answer(question, choices, sureness):
    return log_softmax(sureness * np.eye(ABOUT_STROKES[question])[choices])


def lane_of_quarters(meter, beats, share):
    """Every stroke is surely a quarter after the last, and is likely on the given beat."""
    each = np.ones(len(beats), int)
    share = share * each
    answers = {
        "step": answer("step", STEPS.tolist().index(QUARTER) * each, 12),
        "simple_place": answer("simple_place", 0 * each, 12),
        "beat": answer("beat", np.array(beats), 3),
        "fit": np.log(np.column_stack([1 - share, share])),
    }
    signature = Signature.of(Meter.parse(meter))
    gap_s = QUARTER_S * each
    return Lane(signature, False, gap_s / QUARTER, gap_s, share, answers, np.zeros(0))


def decoded(lanes, gaps_s=QUARTER_S, **demands):
    """The path, and each run of bars in one meter."""
    strokes = np.arange(len(lanes[0].share))
    time_s = np.cumsum(gaps_s * np.ones(len(strokes)))
    path = best_path(lanes, strokes, time_s, Demands(**demands), PRICES)
    meters = [str(bar.meter) for bar in bars_along(path, lanes, strokes)]
    return path, [(meter, len(list(run))) for meter, run in groupby(meters)]


def test_a_meter_that_the_piece_never_has_is_no_way_to_move_the_downbeat():
    half_a_bar_off = [0, 1, 2, 3] * 16 + [2, 3, 0, 1] * 14 + [0, 1, 2, 3] * 16
    four = lane_of_quarters("4/4", half_a_bar_off, 0.9)
    three = lane_of_quarters("3/4", (np.arange(len(half_a_bar_off)) - 64) % 3, 0.05)

    assert decoded([four, three])[1] == [("4/4", 46)]


def test_a_meter_that_is_heard_for_a_while_is_written():
    in_three = np.repeat([False, True, False], [32, 24, 32])
    four = lane_of_quarters("4/4", np.arange(88) % 4, np.where(in_three, 0.05, 0.9))
    three = lane_of_quarters("3/4", (np.arange(88) - 32) % 3, np.where(in_three, 0.9, 0.05))

    assert decoded([four, three])[1] == [("4/4", 8), ("3/4", 8), ("4/4", 8)]


@pytest.mark.parametrize("count", [2, 5, 40])
def test_slow_notes_do_not_get_a_bar_each_against_the_votes(count):
    quarters = lane_of_quarters("4/4", np.arange(count) % 4, 0.6)
    wholes = lane_of_quarters("4/4", [0] * count, 0.3)
    a_bar = answer("step", [STEPS.tolist().index(4 * QUARTER)] * count, 12)
    wholes = replace(wholes, tick_s=wholes.tick_s / 4, answers=wholes.answers | {"step": a_bar})

    path, _ = decoded([wholes, quarters])

    assert path.step[1:].tolist() == [QUARTER] * (count - 1)


@pytest.mark.parametrize("wait_s", [0.5, 1.0, 2.0, 5.0])
def test_a_wait_adds_neither_beats_nor_bars(wait_s):
    gaps_s = QUARTER_S + wait_s * (np.arange(32) == 14)

    path, bars = decoded([lane_of_quarters("4/4", np.arange(32) % 4, 0.9)], gaps_s)

    assert path.step[1:].tolist() == [QUARTER] * 31
    assert bars == [("4/4", 8)]


@pytest.mark.parametrize("seed", range(8))
def test_given_downbeats_start_bars_whatever_the_model_hears(seed):
    rng = np.random.default_rng(seed)
    lanes = [
        lane_of_quarters(f"{count}/4", rng.integers(count, size=60), rng.uniform(0.05, 0.9, 60))
        for count in (3, 4, 5)
    ]
    given = rng.choice(60, 4, replace=False).tolist()

    path, _ = decoded(lanes, fixed=dict.fromkeys(given, 0))

    lines = {bar.start for bar in bars_along(path, lanes, np.arange(60))}
    assert set(np.cumsum(path.step)[given].tolist()) <= lines
