"""The model hand, and the search for strings, frets and fingers."""

from itertools import combinations, product
from pathlib import Path

import mido
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hands2midi
from hands2midi import Change, Instrument, Notes
from hands2midi.fingering.fretted.hand import FrettingHand
from hands2midi.fingering.fretted.instruments import PRESETS
from hands2midi.fingering.fretted.neck_lattice import FretLattice
from hands2midi.fingering.fretted.playable_chords import Arranger
from hands2midi.fingering.fretted.poses import Poser
from hands2midi.fingering.fretted.states import Repertoire
from hands2midi.fingering.lattice import best_path, price
from hands2midi.fingering.profile import Hand
from hands2midi.media.tables import notes_csv

GUITAR = PRESETS["guitar"]


def shape(text):
    """A chord box's frets, from the low string."""
    return np.array([-1 if fret == "x" else int(fret) for fret in reversed(text)])


def chord(text):
    pitches = (GUITAR.tuning + shape(text))[shape(text) >= 0][::-1]
    return Notes.of(np.zeros(len(pitches)), 1, pitches)


def line(pitches, gap_s=0.3, **columns):
    onset = np.arange(len(pitches)) * gap_s
    return Notes.of(onset, onset + gap_s, pitches, **columns)


def holds(text, hand):
    return len(Poser(GUITAR, FrettingHand(hand)).poses(shape(text)[None]).shape) > 0


@pytest.mark.parametrize(
    ("box", "fingers"),
    [
        ("x32010", [3, 2, 0, 1, 0]),
        ("x02210", [0, 2, 3, 1, 0]),
        ("xx0231", [0, 2, 3, 1]),
        ("320003", None),
        ("320001", [3, 2, 0, 0, 0, 1]),
        ("133211", [1, 3, 4, 2, 1, 1]),
    ],
)
def test_first_chords_get_the_shapes_that_everybody_learns(box, fingers):
    notes = hands2midi.tab(chord(box)).notes

    assert "".join(map(str, notes.fret)) == box.replace("x", "")
    assert fingers is None or notes.finger.tolist() == fingers


@pytest.mark.parametrize(("tonic", "count"), [*((t, 8) for t in range(41, 53)), (43, 15), (48, 15)])
def test_a_scale_stays_in_one_position(tonic, count):
    degree = np.arange(count)
    scale = tonic + 12 * (degree // 7) + np.array([0, 2, 4, 5, 7, 9, 11])[degree % 7]

    notes = hands2midi.tab(line(scale)).notes

    stopped = notes[notes.fret > 0]
    assert np.ptp(stopped.fret) <= 4
    assert np.ptp(stopped.fret - stopped.finger) <= 1


@pytest.mark.parametrize("box", ["1xxxx8", "x54321", "241301", "1x9x1x", "435151"])
def test_impossible_shapes_are_refused(box):
    assert not holds(box, Hand())


def test_reach_follows_the_hand_and_the_width_of_the_frets():
    child, stiff = Hand().with_span(140), Hand(stiffness=(0, 0.6, 0, 0, 0.6))

    assert [holds("1xxxx6", hand) for hand in (Hand(), child, stiff)] == [True, False, False]
    assert holds("5xxxx9", child)
    assert not holds("133211", Hand(missing=frozenset({2, 4})))


def test_solved_joints_reach_the_tips_with_bones_of_the_right_length():
    poser = Poser(GUITAR, FrettingHand(Hand()))
    poses = poser.poses(shape("x3243x")[None])
    wrist, each = poses.wrist[poses.strain.argmin()], np.arange(4)
    string = np.argsort(poses.fingers[poses.strain.argmin()])[2:]
    tips = np.column_stack([*poser.tip(each, wrist, string, shape("x3243x")[string]), 0 * each])

    joints = poser.hand.joints(wrist, tips)

    assert joints[:, 3] == pytest.approx(tips, abs=0.1)
    assert np.linalg.norm(np.diff(joints, axis=1), axis=2).sum(1) == pytest.approx(
        [92, 102, 97, 78]
    )
    assert GUITAR.wire_mm(12) == 324


def test_a_missing_finger_changes_the_answer(tmp_path):
    (tmp_path / "me.toml").write_text("missing = ['ring']")

    notes = hands2midi.tab(chord("x32010"), profile=tmp_path / "me.toml").notes

    assert notes.finger.tolist() == [4, 2, 0, 1, 0]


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


@pytest.mark.parametrize("seed", range(4))
def test_the_exact_solver_equals_brute_force(seed):
    notes = line(np.random.default_rng(seed).integers(41, 58, 3))
    steps = Arranger(notes, Repertoire(GUITAR, Hand()), ornaments={}).steps
    lattice = FretLattice(steps, notes, GUITAR)

    paths = product(*(range(len(step.states)) for step in steps))

    cheapest = min(price(lattice, path) for path in paths)
    path, cost = best_path(lattice)
    assert (price(lattice, path), cost) == pytest.approx((cheapest, cheapest), abs=1e-4)


def test_the_genetic_solver_repeats_itself_and_offers_different_good_arrangements():
    tune = line(np.random.default_rng(1).choice([55, 57, 59, 60, 62, 64, 66, 67], 40))
    best = hands2midi.tab(tune).costs[0]

    first, again = (hands2midi.tab(tune, solver="genetic", alternatives=2) for _ in range(2))

    assert first.costs == again.costs
    assert best <= first.costs[0] < best + 4
    assert len({tuple(notes.string) for notes in (first.notes, *first.alternatives)}) == 3


def test_given_places_are_kept_and_the_notes_around_follow():
    asked = line([62, 64, 65], string=[0, 4, 0], finger=[0, 3, 0])

    notes = hands2midi.tab(asked).notes

    assert (notes.string[1], notes.fret[1], notes.finger[1]) == (4, 14, 3)
    assert notes.fret.min() > 8
    assert hands2midi.tab(line([45], string=1)).changes == (Change(0, "refingered"),)


def test_tablature_notes_version_1():
    stored = Path(__file__).parents[2] / "fixtures/tab-notes-v1.csv"

    assert notes_csv(hands2midi.tab(stored).notes) == stored.read_bytes()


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


def test_the_wheel_becomes_bends_slides_and_vibrato_on_stopped_strings(tmp_path):
    ramp = np.linspace(0, 1, 24)
    track = [
        mido.Message("control_change", control=c, value=v) for c, v in ((101, 0), (100, 0), (6, 12))
    ]
    for course in (2 * ramp, np.round(-3 * ramp), 0.3 * np.sin(19 * ramp), 0 * ramp):
        track += [mido.Message("pitchwheel"), mido.Message("note_on", note=64)]
        track += [mido.Message("pitchwheel", pitch=int(s * 8192 / 12), time=20) for s in course]
        track.append(mido.Message("note_off", note=64))
    mido.MidiFile(tracks=[mido.MidiTrack(track)]).save(tmp_path / "a.mid")

    outputs = [tmp_path / f"a.{suffix}" for suffix in ("txt", "musicxml")]
    bent, slid, shaken, _ = hands2midi.tab(tmp_path / "a.mid", outputs=outputs).notes.fret

    assert min(bent, slid - 3, shaken) > 0
    strings = outputs[0].read_text().split("Bar 1")[1]
    assert all(m in strings for m in (f"{bent}b{bent + 2}", f"{slid}\\{slid - 3}", f"{shaken}~"))
    assert "<bend-alter>2<" in outputs[1].read_text()
