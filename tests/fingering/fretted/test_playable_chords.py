"""Notes that the neck or the hand cannot take as they are."""

from itertools import combinations

import numpy as np
from guitars import line
from hypothesis import given, settings
from hypothesis import strategies as st

import hands2midi
from hands2midi import Change, Instrument, Notes
from hands2midi.fingering.fretted.instruments import PRESETS


@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.integers(0, 12), st.integers(0, 9), st.integers(30, 90)), min_size=1),
    st.sampled_from(sorted(PRESETS)),
    st.integers(0, 3),
    st.sampled_from(["exact"] * 5 + ["genetic"]),
)
def test_every_place_sounds_its_pitch_and_every_change_is_told(rows, name, capo, solver):
    start, length, pitch = np.array(sorted(rows)).T
    asked = Notes.of(start / 7, (start + length) / 7, pitch)

    result = hands2midi.tab(asked, instrument=Instrument(name, capo=capo), solver=solver)

    notes, tuning = result.notes[result.notes.string > 0], np.array(PRESETS[name].tuning)
    assert (tuning[notes.string - 1] + capo + notes.fret == notes.pitch).all()
    assert ((notes.finger > 0) == (notes.fret > 0)).all()
    for a, b in combinations(range(len(notes)), 2):
        assert notes.string[a] != notes.string[b] or notes.offset[a] <= notes.onset[b]
    changed = (result.notes.pitch != pitch) | (result.notes.string == 0)
    changed |= result.notes.offset < asked.offset - 0.06
    assert set(np.flatnonzero(changed)) == {change.row for change in result.changes}


def test_notes_out_of_range_are_moved_left_out_or_transposed_as_asked():
    low = line([33, 45, 48])

    moved, thinned = (hands2midi.tab(low, unplayable=how) for how in ("octave", "thin"))

    assert moved.warnings == ("Moved A 1 up by 1 octave at 0.00 seconds.",)
    assert (thinned.changes, len(thinned.notes)) == ((Change(0, "left out"),), 3)
    assert not hands2midi.tab(low, transpose="auto").changes


def test_a_thinned_chord_keeps_its_melody_and_bass():
    cluster = Notes.of(np.zeros(9), 1, [43, 55, 57, 59, 60, 62, 64, 65, 67])

    notes = hands2midi.tab(cluster, unplayable="thin").notes

    assert notes.string[[0, -1]].all()


def test_fast_wide_figures_are_tapped_only_on_request():
    figure = line([69, 72, 83] * 6, gap_s=0.09)

    tapped = hands2midi.tab(figure, tapping=True).notes

    assert set(tapped.pitch[tapped.finger == 5]) == {83}
    assert 5 not in hands2midi.tab(figure).notes.finger
