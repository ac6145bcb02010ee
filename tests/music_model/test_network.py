"""The shipped network, as it runs without PyTorch."""

import numpy as np
import pytest
from scores import perform, together
from tunes import MARCH

from hands2midi import Notes
from hands2midi.music_model import network
from hands2midi.music_model.strokes import playing_order


@pytest.mark.parametrize("count", [1, 2, 33, 129])
def test_every_answer_is_a_distribution_for_any_length(count):
    onset = np.arange(count) / 4

    answers = network.ask(Notes.of(onset, onset + 0.2, 60 + np.arange(count) % 7), np.zeros(count))

    for chances in answers.values():
        assert np.exp(chances).sum(axis=1) == pytest.approx(np.ones(count), abs=1e-4)


def test_a_long_take_is_read_alike_in_stretches(monkeypatch):
    notes = together(*(perform(MARCH, bpm=100, seed=seed) for seed in range(6)), gap_s=0.2)
    notes = notes[playing_order(notes)]
    whole = network.ask(notes, np.zeros(len(notes)))
    monkeypatch.setattr(network, "_STRETCH", 100)

    parted = network.ask(notes, np.zeros(len(notes)))

    for name in ("length", "simple_place"):
        assert np.mean(parted[name].argmax(1) == whole[name].argmax(1)) > 0.95
