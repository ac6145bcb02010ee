"""Each network is trained in PyTorch and run in NumPy, and both must give the same answers."""

import numpy as np
import pytest
from scores import perform
from tunes import MARCH

from hands2midi.attribution import from_music, touch_model
from hands2midi.music_model.network import count_under, judge_notes, listen
from hands2midi.music_model.note_features import describe_notes
from hands2midi.music_model.note_pairs import pair_kinds
from hands2midi.music_model.rotary import angles_of
from hands2midi.music_model.stroke_features import describe_strokes
from hands2midi.music_model.strokes import Strokes, playing_order
from hands2midi.music_model.weights import MUSIC
from hands2midi.rhythm.pulse import Pulse
from hands2midi.vision.tracking import strip_network


@pytest.fixture
def notes():
    """Few enough for one window."""
    notes = perform(MARCH, bpm=100)
    return notes[playing_order(notes)]


def loaded(torch, network, weights, prefix=""):
    network.load_state_dict({k: torch.tensor(weights[prefix + k]) for k in network.state_dict()})
    return network.eval()


def test_the_music_network(torch, notes):
    from music.network import Network

    strokes, hands = Strokes.of(notes), np.where(notes.hand == "R", 1, -1).astype("f4")
    rows, pedal_s = np.arange(len(strokes)), np.array([[1.0, 3.0], [8.0, 9.5]])
    pulse = Pulse(rows * 0 + 1, np.full(len(rows), 0.6), rows < 0)
    given = {
        "features": describe_strokes(notes, strokes, hands, pedal_s),
        "time_s": strokes.time_s - strokes.time_s[0],
        "angles": angles_of(strokes.time_s),
        "pulse": pulse.described(strokes, rows == 5, rows == 9),
        "bar_angles": angles_of(pulse.bars(strokes)),
    }
    described = np.column_stack([describe_notes(notes), hands])
    widths = (each.shape[1] for each in (described, given["features"], given["pulse"]))
    trained = loaded(torch, Network(*widths), MUSIC.weights)(
        torch.tensor(described),
        {name: torch.tensor(column)[None] for name, column in given.items()},
        torch.tensor(np.bincount(strokes.of_note)),
    )

    listened = listen(notes, hands, pedal_s)
    (counted,) = count_under(listened, [given["pulse"]], [pulse.bars(strokes)])
    ours = listened.answers | counted.answers | judge_notes(listened, counted.stroke_rows)

    assert ours.keys() == trained.keys()
    for name, logits in trained.items():
        np.testing.assert_allclose(ours[name], logits.log_softmax(1), atol=0.01, err_msg=name)


def test_the_hands_network(torch, notes):
    from music.hands_network import HandsNetwork

    hints = (np.arange(len(notes)) % 17 == 0).astype("f4")
    rows = np.column_stack([describe_notes(notes), hints])
    network = loaded(torch, HandsNetwork(rows.shape[1]), from_music._HANDS.weights)

    trained = network(torch.tensor(rows)[None], torch.tensor(pair_kinds(notes))[None])[0]

    np.testing.assert_allclose(from_music.right_hand_odds(notes, hints), trained, atol=0.01)


@pytest.mark.parametrize("round_", range(touch_model.ROUNDS))
def test_the_touch_network(torch, round_):
    from train_touch import log_chances, new_layers

    weights = touch_model._TOUCH.weights
    features = np.random.default_rng(0).normal(
        size=(30, 2, 5, weights[f"{round_}.0.weight"].shape[1])
    )
    layers = loaded(torch, new_layers(features.shape[-1]), weights, f"{round_}.")

    trained = log_chances(layers, torch.tensor(features).float()).exp().view(-1, 2, 5)

    np.testing.assert_allclose(touch_model._chances(features, round_), trained, atol=1e-4)


def test_the_strip_network(torch, monkeypatch):
    """Its normalisation is folded into the shipped weights, so fresh ones are exported."""
    from strips.examples import example
    from train_strips import Network

    strips = np.stack([example(np.random.default_rng(seed))[0] for seed in range(2)])
    network = Network()
    for _ in range(40):
        network(torch.tensor(strips).float())
    exported = {name: array.astype("f4") for name, array in network.arrays().items()}
    monkeypatch.setattr(strip_network._STRIPS, "weights", exported)

    trained = network.eval()(torch.tensor(strips).float())[0].exp()

    assert trained.std() > 0.02
    np.testing.assert_allclose(strip_network.read_strip(strips[0]), trained, atol=0.005)
