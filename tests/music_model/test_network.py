"""The shipped network, as it runs without PyTorch."""

import numpy as np
import pytest
from scores import perform, together
from tunes import MARCH

from hands2midi import Notes
from hands2midi.music_model import network
from hands2midi.music_model.network import judge_notes
from hands2midi.rhythm.passage import Passage
from hands2midi.rhythm.pulse import Pulse


def answers_about(notes, quarters_s=(0.6,)):
    passage = Passage.of(notes, np.zeros((0, 2)))
    count = len(passage.strokes)
    pulses = [
        Pulse(np.ones(count, int), np.full(count, s), np.zeros(count, bool)) for s in quarters_s
    ]
    counted = passage.count(pulses)[-1]
    return passage.votes | counted.answers | judge_notes(passage._listened, counted.stroke_rows)


@pytest.mark.parametrize("count", [1, 2, 33, 385])
def test_every_answer_is_a_distribution_for_any_length(count):
    onset = np.arange(count) / 4

    answers = answers_about(Notes.of(onset, onset + 0.2, 60 + np.arange(count) % 7))

    for chances in answers.values():
        assert np.exp(chances).sum(axis=1) == pytest.approx(np.ones(count), abs=1e-4)


def test_answers_do_not_depend_on_what_else_is_worked_on_at_once(monkeypatch):
    notes = together(*(perform(MARCH, bpm=100, seed=seed) for seed in range(8)), gap_s=0.2)
    alone = answers_about(notes)
    monkeypatch.setitem(network._AMONG_STROKES, "at_once", 256)
    monkeypatch.setitem(network._AMONG_NOTES, "at_once", 256)

    parted = answers_about(notes, (0.3, 0.6))

    for name, chances in alone.items():
        assert np.mean(np.abs(np.exp(parted[name]) - np.exp(chances)).max(axis=1) < 0.01) > 0.99
