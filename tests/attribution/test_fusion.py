import numpy as np
import pytest
from pieces import APART, improvise, save_midi, struck

import hands2midi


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


def test_unsure_notes_go_to_the_excluded_channel_on_request(tmp_path):
    played = improvise(4, (-1, 1), (0, 1))
    single = np.unique([played.onset.round(1), played.pitch], axis=1, return_index=True)[1]
    midi = save_midi(played[np.sort(single)], tmp_path / "a.mid")

    notes = hands2midi.split(midi, outputs=tmp_path / "b.mid", min_confidence=0.9).notes

    channels = {(time_s, pitch): channel for time_s, pitch, channel in struck(tmp_path / "b.mid")}
    excluded = [channels[key] == 16 for key in zip(notes.onset.round(4), notes.pitch, strict=True)]
    assert any(excluded)
    assert excluded == (notes.confidence < 0.9).tolist()
