"""Passages that are beyond a hand."""

from scores import found

import hands2midi
from hands2midi import Notes


def test_a_tenth_is_flagged_for_a_child_only_and_rolled_in_the_score(tmp_path):
    notes = Notes.of([0] * 5, 1, [36, 43, 52, 76, 79], hand=list("LLLRR"))

    small = hands2midi.finger(notes, profile="child", outputs=tmp_path / "a.musicxml")

    assert [(d.hand, d.remedy) for d in small.difficulties] == [("L", "roll")]
    assert len(found(tmp_path / "a.musicxml", "//arpeggiate")) == 3
    assert not hands2midi.finger(notes, profile="large").difficulties
