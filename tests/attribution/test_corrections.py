import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pieces import APART, improvise, save_midi

import hands2midi
from hands2midi import Notes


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
