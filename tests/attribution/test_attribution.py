from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pieces import APART, improvise, save_midi, struck

import hands2midi
from hands2midi import Calibration, Notes, Sync, Tracks
from hands2midi.attribution import decoder
from hands2midi.attribution.stages import weigh_picture
from hands2midi.vision.tracking.tracks import Track

KEYS = Calibration([[0, 0], [520, 0], [520, 62], [0, 62]], 21, 108, (520, 200))


def hand_at(*tips_x, y=5.0):
    points = np.zeros((1, 21, 2))
    points[0, 4::4] = np.column_stack([KEYS.key_x(60) + np.array(tips_x), np.full(5, y)])
    return Track(np.zeros(1), points, np.ones(1))


NOWHERE = Track(np.zeros(0), np.zeros((0, 21, 2)), np.zeros(0))


@pytest.mark.parametrize(
    ("left", "right", "stage", "hand"),
    [
        (NOWHERE, NOWHERE, "unseen", ""),
        (hand_at(2, 3, 4, 5, 6), hand_at(9, 10, 11, 12, 13), "one-hand", "L"),
        (hand_at(0.4, 1, 2, 3, 4), hand_at(0, -1, -2, -3, -4, y=6.3), "fingertip", "L"),
        (hand_at(-2, -3, -4, -5, -6), hand_at(1, 2, 3, 4, 5), "nearest", "R"),
    ],
)
def test_the_first_stage_that_applies_decides(left, right, stage, hand):
    seen = weigh_picture(Tracks(left, right, KEYS, Sync(0)), np.zeros(1), np.array([60]))

    assert (seen.stage[0], seen.hand[0]) == (stage, hand)


@pytest.mark.parametrize("shift", [-15, 0, 22])
def test_the_music_alone_follows_both_hands_past_middle_c(shift):
    notes = APART.with_columns(pitch=APART.pitch + shift)

    result = hands2midi.attribute(notes)

    assert np.mean(result.hand == APART.hand) > 0.97
    assert set(result.stage) == {"music"}


def test_a_long_take_is_judged_alike_all_along():
    notes = improvise(8, *[(-9, 5), (-4, 9)] * 450)

    result = hands2midi.attribute(notes)

    assert len(notes) > 12_500
    assert np.mean(result.hand == notes.hand) > 0.99


def test_a_few_corrections_turn_their_neighbours():
    solo = improvise(3, (None, -10), (None, -9), (None, -11))
    assert np.mean(hands2midi.attribute(solo).hand == "R") < 0.5

    result = hands2midi.attribute(solo, corrections=solo[::6])

    assert np.mean(result.hand == "R") > 0.9
    assert set(result.stage[::6]) == {"user"}
    assert set(result.confidence[::6]) == {1}


def test_a_crossing_is_not_carried_on_long_after_it_was_last_known():
    notes = improvise(5, (11, 1), *[(-6, 7)] * 8)

    result = hands2midi.attribute(notes, corrections=notes[notes.onset < 2.5])

    assert (result.hand == notes.hand)[notes.onset > 8].all()


def test_a_correction_for_no_note_is_an_error(tmp_path):
    (tmp_path / "fix.csv").write_text("onset,offset,pitch,hand\n99,100,61,L\n")

    with pytest.raises(hands2midi.InputError, match=r"fix\.csv: .*C sharp 4 .* at 99 seconds"):
        hands2midi.split(save_midi(APART, tmp_path / "a.mid"), corrections=tmp_path / "fix.csv")


def test_unsure_notes_go_to_the_excluded_channel_on_request(tmp_path):
    midi = save_midi(improvise(4, (-1, 1), (0, 1)), tmp_path / "a.mid")

    notes = hands2midi.split(midi, outputs=tmp_path / "b.mid", min_confidence=0.9).notes

    excluded = sum(channel == 16 for _, _, channel in struck(tmp_path / "b.mid"))
    assert 0 < excluded == (notes.confidence < 0.9).sum()


def test_a_hand_cannot_hold_two_octaves():
    chord = Notes.of([0, 0], [1, 1], [48, 72])

    right = decoder.right_hand_probability(chord, np.array([2.0, 9.0]))

    assert (right > 0.5).tolist() == [False, True]


rows = st.tuples(
    st.floats(0, 2), st.floats(0, 1), st.integers(0, 127), st.sampled_from(["", "", "L", "R"])
)


@given(st.lists(rows, max_size=30, unique_by=lambda row: row[2]))
def test_every_note_gets_a_hand_and_every_correction_is_kept(content):
    onset, length, pitch, fixed = (np.array([row[i] for row in content]) for i in range(4))
    notes = Notes.of(onset, onset + length, pitch, hand=fixed)

    result = hands2midi.attribute(notes, corrections=notes)

    assert set(result.hand) <= {"L", "R"}
    assert ((result.confidence >= 0.5) & (result.confidence <= 1)).all()
    assert ((notes.hand == "") | (result.hand == notes.hand)).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_decoder_equals_brute_force(seed, monkeypatch):
    monkeypatch.setattr(decoder, "_BLOCK", 4)
    rng = np.random.default_rng(seed)
    onset = np.sort(rng.uniform(0, 0.6, 9))
    notes, odds = Notes.of(onset, onset + 0.3, rng.integers(45, 80, 9)), rng.normal(0, 1, 9)
    weights = decoder._step_weights(notes, odds, slice(0, 9))
    paths, totals = np.array(list(product((0, 1), repeat=9))), []
    for path in paths:
        state, total = 0, 1.0
        for weight, hand in zip(weights, path, strict=True):
            total, state = total * weight[state, hand], (2 * state + hand) % len(weight)
        totals.append(total)

    assert decoder.right_hand_probability(notes, odds) == pytest.approx(
        np.average(paths, axis=0, weights=totals)
    )
