"""Lines through cues that are drawn from the notes themselves, with noise."""

import numpy as np
import pytest
from clocks import joined, later
from pieces import improvise

from hands2midi.vision.sync import verdict
from hands2midi.vision.sync.correlation import Fit
from hands2midi.vision.sync.cues import CUES_HZ, Cues, KeyMoves
from hands2midi.vision.sync.excerpts import Excerpts
from hands2midi.vision.sync.locating import locate

PASSAGE = improvise(3, *[(-8, 4), (-6, 7), (-10, 2)] * 4)


def located(seen, midi):
    moves, duration_s = KeyMoves.of(seen, releases=True), seen.offset.max() + 1
    roll = np.random.default_rng(0).normal(0, 0.3, (int(duration_s * CUES_HZ) + 1, 88))
    for rows, weight in ((-1, 0.4), (0, 0.7), (1, 0.4)):
        at = np.round(moves.time_s * CUES_HZ).astype(int) + rows
        roll[at, moves.pitch - 21] += weight * moves.sign
    excerpts = Excerpts(Cues(0, 21, roll).between, duration_s, lambda _: None)
    keys = [(-12, 0, 12), range(-3, 4)]
    reading = locate(excerpts, KeyMoves.of(midi, releases=True), keys, first=9, mirrors=False)
    assert reading.believable
    return reading.sync("picture")


@pytest.mark.parametrize("rate", [0.94, 0.955, 0.97, 0.985, 1.015, 1.03, 1.045, 1.06])
def test_a_clock_that_runs_fast_or_slow_is_found(rate):
    midi = PASSAGE.with_columns(onset=PASSAGE.onset / rate, offset=PASSAGE.offset / rate)

    sync = located(later(PASSAGE, 2), midi)

    assert sync.to_video(midi.onset) == pytest.approx(PASSAGE.onset + 2, abs=0.05)
    assert sync.transpose == 0


@pytest.mark.parametrize("slip_s", [0, 0.3, -0.6, -4])
def test_a_passage_that_is_practised_three_times_is_followed_in_order(slip_s):
    seen, midi = (
        joined(joined(PASSAGE, later(PASSAGE, period_s)), later(PASSAGE, 2 * period_s))
        for period_s in (36, 36 + slip_s)
    )

    sync = located(later(seen, 2), midi)

    assert sync.to_video(midi.onset) == pytest.approx(seen.onset + 2, abs=0.05)


@pytest.mark.parametrize("scores", [[6, 0], [6, 6]])
def test_a_refusal_agrees_with_its_own_figure(scores):
    fit = Fit(0, 1, 0, 6, np.array(scores), np.array([50, 50]))

    said = verdict.refusal(fit, notes=100, dim=False, fps=30)

    assert ("another take of it: only 50%" in said) == (scores[1] == 0)
    assert "100%" not in said
