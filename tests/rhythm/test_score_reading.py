"""From performed time to written notes."""

from fractions import Fraction

import mido
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scores import (
    assert_valid,
    engraved,
    export,
    found,
    musescore_complaints,
    perform,
    pitch_of,
    written,
)
from tunes import JIG, MARCH, STUDY, WALTZ

import hands2midi
from hands2midi import InputError, Notation, Notes


@pytest.mark.parametrize(("gate", "jitter_s"), [(1, 0), (0.95, 0), (0.85, 0), (0.9, 0.012)])
def test_a_study_exported_or_played_to_a_click_comes_out_as_written(tmp_path, xml, gate, jitter_s):
    midi = export(STUDY, tmp_path / "study.mid", key="G", gate=gate, jitter_s=jitter_s)

    result = hands2midi.score(midi, outputs=xml)

    assert engraved(xml) == STUDY
    assert (result.meter, result.key, result.bpm, result.bars) == ("4/4", "G major", 96, 6)
    assert "own grid" in result.summary()


@pytest.mark.parametrize(
    ("piece", "bpm", "meter", "key"),
    [
        (WALTZ, 126, "3/4", "E flat major"),
        (JIG, 130, "6/8", "D major"),
        (MARCH, 100, "4/4", "A minor"),
    ],
    ids=["waltz", "jig", "march"],
)
def test_rubato_is_read_with_its_meter_key_and_spelling(xml, piece, bpm, meter, key):
    result = hands2midi.score(perform(piece, bpm=bpm), outputs=xml)

    assert (result.meter, result.key) == (meter, key)
    assert [(s, at, name) for s, at, _, name in engraved(xml)] == [
        (s, at, name) for s, at, _, name in piece
    ]
    assert bool(found(xml, "//measure[@implicit]")) == (piece is WALTZ)


def test_a_grid_that_the_notes_ignore_is_not_trusted(tmp_path, xml):
    hands2midi.split(_as_csv(perform(WALTZ, bpm=137), tmp_path), outputs=tmp_path / "free.mid")

    result = hands2midi.score(tmp_path / "free.mid", outputs=xml)

    assert result.meter == "3/4"
    assert result.bpm == pytest.approx(137, rel=0.08)


def _as_csv(notes, folder):
    rows = zip(notes.onset, notes.offset, notes.pitch, strict=True)
    path = folder / "notes.csv"
    path.write_text("onset,offset,pitch\n" + "".join(f"{a},{b},{p}\n" for a, b, p in rows))
    return path


def test_what_the_user_says_overrides_what_is_inferred(xml):
    said = Notation(bpm=126, beat="1/8", meter="3/8", key="Bb", pickup="1/8", shortest="1/16")

    result = hands2midi.score(perform(WALTZ, bpm=126), outputs=xml, notation=said)

    assert (result.meter, result.key, result.bpm) == ("3/8", "B flat major", 126)
    assert [row[1] for row in engraved(xml)] == [row[1] / 2 for row in WALTZ]
    assert found(xml, "sum(//measure[1]/note[staff=1]/duration) div //divisions") == 0.5


def test_nothing_shorter_than_asked_for_is_written(xml):
    hands2midi.score(perform(STUDY, bpm=90), outputs=xml, notation=Notation(shortest="1/8"))

    assert min(length for _, _, length, _ in engraved(xml) if length) >= Fraction(1, 2)


def test_a_lasting_change_of_key_gets_its_signature(xml):
    first = perform(MARCH, bpm=100, rubato=0)
    later = first.onset + 64 * 0.6, first.offset + 64 * 0.6, first.pitch + 4
    both = (
        np.append(a, b)
        for a, b in zip((first.onset, first.offset, first.pitch), later, strict=True)
    )

    hands2midi.score(Notes.of(*both, hand=np.tile(first.hand, 2)), outputs=xml)

    assert found(xml, "//key/fifths/text()") == ["0", "4"]


def test_touch_becomes_signs_and_not_tiny_values(xml, program):
    beats = [(0.6 * n, 0.6 * n + 0.08, 72 + 2 * (n % 3), "R") for n in range(1, 16)]
    grace = [(4.74, 4.8, 77, "R")]
    roll = [(9.6 + 0.045 * n, 11.8, pitch, "R") for n, pitch in enumerate((60, 64, 67, 72))]
    bass = [(2.4 * n, 2.4 * n + 2.3, 48, "L") for n in range(5)]
    onset, offset, pitch, hand = zip(*beats, *grace, *roll, *bass, strict=True)
    said = Notation(bpm=100, meter="4/4", pickup="0")

    hands2midi.score(Notes.of(onset, offset, pitch, hand=hand), outputs=xml, notation=said)

    assert len(found(xml, "//staccato")) == 15
    assert found(xml, "//note[grace]/pitch/step/text()") == ["F"]
    assert len(found(xml, "//arpeggiate")) == 4
    assert len(found(xml, "//rest")) == 1
    assert musescore_complaints(program, xml) == []


def test_a_held_note_gets_its_own_voice(tmp_path, xml):
    piece = sorted(written("E5:4 D5", "C3:4 G2") + written("G4:1 A4 G4 E4 F4 G4 F4 D4", ""))

    hands2midi.score(export(piece, tmp_path / "in.mid"), outputs=xml)

    assert engraved(xml) == piece
    assert found(xml, "//note[voice=1]/pitch/step/text()") == ["E", "D"]


def test_far_registers_get_a_clef_or_an_octave_sign(tmp_path, xml):
    piece = written("C5:1 " * 8 + "C7 E7 G7 E7 " * 3, "C3:1 " * 8 + "G4 C5 E5 C5 " * 3)

    hands2midi.score(export(piece, tmp_path / "in.mid"), outputs=xml)

    assert found(xml, "//clef[@number=2]/sign/text()") == ["F", "G"]
    assert found(xml, "//octave-shift/@type") == ["down", "stop"]


@pytest.mark.parametrize(("meter", "groups"), [((6, 8), 2), ((3, 4), 1)])
def test_beams_follow_the_meter(tmp_path, xml, meter, groups):
    piece = written("C5:1/2 D5 E5 F5 E5 D5 " * 2, "C3:3 C3")

    hands2midi.score(export(piece, tmp_path / "in.mid", meter=meter), outputs=xml)

    assert len(found(xml, "//measure[1]//beam[.='begin']")) == groups


def test_pedal_and_dynamics_are_marked(tmp_path, xml):
    file = mido.MidiFile(export(MARCH, tmp_path / "in.mid"))
    for track in file.tracks:
        strikes = [m for m in track if m.type == "note_on" and m.velocity]
        for count, message in enumerate(strikes):
            message.velocity = 45 if count < len(strikes) / 2 else 88
    pedal = [(127, 40), (0, 1890), (127, 60), (0, 1860)]
    file.add_track().extend(
        mido.Message("control_change", control=64, value=v, time=t) for v, t in pedal
    )
    file.save(tmp_path / "in.mid")

    hands2midi.score(tmp_path / "in.mid", outputs=xml)

    assert [sign.tag for sign in found(xml, "//dynamics/*")] == ["p", "f"]
    assert found(xml, "//pedal/@type") == ["start", "change", "stop"]


def test_repeats_fold_on_request_and_still_play_in_full(tmp_path, xml):
    midi, played = export(MARCH, tmp_path / "in.mid"), tmp_path / "out.mid"

    result = hands2midi.score(midi, outputs=[xml, played], notation=Notation(repeats=True))

    assert result.bars == 8
    assert found(xml, "//repeat/@direction") == ["forward", "backward"]
    assert len(hands2midi.read_notes(played)) == len(MARCH)


note = st.tuples(st.floats(0, 12), st.floats(0, 3), st.integers(12, 127), st.sampled_from("LR"))
options = st.builds(
    Notation,
    meter=st.sampled_from([None, "2/4", "3/4", "2/2", "3/8", "6/8", "9/8", "12/8", "5/4", "7/8"]),
    bpm=st.sampled_from([None, 30, 200]),
    pickup=st.sampled_from([None, "0", "1/8", "3/16"]),
    shortest=st.sampled_from([None, "1/8", "1/32"]),
)


@settings(max_examples=80)
@given(st.lists(note, min_size=1, max_size=40), options)
def test_no_note_is_lost_and_every_bar_adds_up(tmp_path_factory, rows, notation):
    onset, length, pitch, hand = zip(*rows, strict=True)
    xml = tmp_path_factory.getbasetemp() / "any.musicxml"
    outputs = [xml, *(xml.with_suffix(suffix) for suffix in (".ly", ".brf", ".mid"))]

    notes = Notes.of(onset, np.add(onset, length), pitch, hand=hand)
    hands2midi.score(notes, outputs=outputs, notation=notation)

    assert_valid(xml)
    assert sorted((" RL"[staff], pitch_of(name)) for staff, _, _, name in engraved(xml)) == sorted(
        zip(hand, pitch, strict=True)
    )


@pytest.mark.parametrize(
    "said", [{"meter": "4/5"}, {"key": "H"}, {"bpm": 0}, {"beat": "5/8"}, {"pickup": "2/1"}]
)
def test_impossible_options_are_refused(said):
    with pytest.raises(InputError):
        Notation(**said)


@pytest.mark.parametrize("count", [5, 7])
def test_a_vamp_is_written_in_its_odd_meter(count, xml):
    rng = np.random.default_rng(count)
    tune = " ".join(f"{name}5:1" for name in rng.choice(list("CDEGA"), 12 * count))
    vamp = "".join(f"{bass}:1 " + "E3+G3+C4 " * (count - 1) for bass in ["C2", "G1", "A1"] * 4)

    hands2midi.score(perform(written(tune, vamp), bpm=150), outputs=xml)

    assert found(xml, "//time/beats/text()") == [str(count)]
    assert len(found(xml, "//measure")) == 12
