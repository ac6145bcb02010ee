"""What an engraver would write for swing, ornaments, tuplets, pedal, tempo and touch."""

import csv
import subprocess
from fractions import Fraction

import mido
import numpy as np
import pytest
from scores import (
    assert_valid,
    engraved,
    export,
    found,
    musescore_complaints,
    perform,
    together,
    written,
)
from tunes import BLUES, MARCH, WALTZ

import hands2midi
from hands2midi import Notation, Notes

IN_FOUR = {"meter": "4/4", "bpm": 100, "pickup": "0"}


def ornamented(figure, step_s=0.075):
    """The march, with a figure in place of its first two half-note Cs."""
    notes = perform(MARCH, bpm=100, rubato=0)
    plain = np.array([row[2:] != (2, "C5") or row[1] > 40 for row in MARCH])
    onset = (notes.onset[~plain, None] + step_s * np.arange(len(figure))).ravel()
    last = np.tile(np.arange(len(figure)) == len(figure) - 1, 2)
    offset = np.where(last, np.repeat(notes.onset[~plain], len(figure)) + 1.15, onset + step_s)
    return together(notes[plain], Notes.of(onset, offset, np.tile(figure, 2), hand="R"))


def test_swing_is_written_even_and_played_back_swung(tmp_path, xml):
    outputs = [xml, tmp_path / "out.mid"]

    hands2midi.score(perform(BLUES, bpm=132, rubato=0.03, swing=0.64), outputs=outputs)

    assert [row[:2] for row in engraved(xml)] == [row[:2] for row in BLUES]
    assert found(xml, "//words/text()") == ["Swing "]
    first, second, third = np.unique(hands2midi.read_notes(outputs[1]).onset)[:3]
    assert (second - first) / (third - first) == pytest.approx(2 / 3, abs=0.01)


def test_straight_overrules_the_swing_that_is_heard(xml):
    notes = perform(BLUES, bpm=132, rubato=0.03, swing=0.66)

    hands2midi.score(notes, outputs=xml, notation=Notation(swing=False))

    assert not found(xml, "//words")


@pytest.mark.parametrize(
    ("figure", "sign"),
    [
        ([72, 74] * 7 + [72], "trill-mark"),
        ([74, 72] * 7, "trill-mark"),
        ([72, 74, 72], "inverted-mordent"),
        ([72, 71, 72], "mordent"),
        ([74, 72, 71, 72], "turn"),
    ],
)
def test_an_ornament_is_a_sign_and_its_notes_stay_in_the_midi_and_csv(tmp_path, xml, figure, sign):
    notes, outputs = ornamented(figure), [xml, tmp_path / "out.mid", tmp_path / "out.csv"]

    hands2midi.score(notes, outputs=outputs, notation=Notation(**IN_FOUR))

    assert found(xml, f"//note[.//{sign}]/pitch/step/text()") == ["C"] * 2
    assert [(s, at, name) for s, at, _, name in engraved(xml)] == [
        (s, at, n) for s, at, _, n in MARCH
    ]
    for path in outputs[1:]:
        assert sorted(hands2midi.read_notes(path).pitch) == sorted(notes.pitch)


def test_ornaments_are_written_out_on_request(xml):
    notes = ornamented([72, 74] * 7 + [72])

    hands2midi.score(notes, outputs=xml, notation=Notation(ornaments="notes", **IN_FOUR))

    assert not found(xml, "//ornaments | //grace")
    assert len(engraved(xml)) == len(notes)
    assert [row[1] for row in engraved(xml) if row[0] == 2] == [r[1] for r in MARCH if r[0] == 2]


def test_a_tremolo_is_two_notes_with_beams(tmp_path, xml):
    piece = written("E5:2 G5 C6:4", "C2:1/8 C3 " * 16 + "C2:4")
    outputs = [xml, tmp_path / "out.mid"]

    hands2midi.score(export(piece, tmp_path / "in.mid", bpm=110), outputs=outputs)

    assert found(xml, "//tremolo/@type") == ["start", "stop"]
    assert found(xml, "//note[.//tremolo]/type/text()") == ["whole", "whole"]
    assert len(hands2midi.read_notes(outputs[1])) == len(piece)


@pytest.mark.parametrize("count", [5, 6, 7])
def test_a_beat_can_be_divided_into_five_six_or_seven(tmp_path, xml, count):
    run = " ".join(f"{name}5:1/{count}" for name in "CDEFGAB"[:count])
    piece = written(f"C5:1 {run} G5:2 | " * 2, "C3:2 G3:1/2 E3 C3:1 | " * 2)

    hands2midi.score(export(piece, tmp_path / "in.mid"), outputs=xml)

    assert engraved(xml) == piece
    assert set(found(xml, "//actual-notes/text()")) == {str(count)}


def test_notes_that_ring_with_the_pedal_get_plain_values_and_a_mark(xml):
    piece = written(
        "E5:2 D5 | F5 E5 | D5 B4 | C5:4 |" * 3,
        "C3:1/2 G3 E4 G3 C3 G3 E4 G3 | F2 C3 A3 C3 F2 C3 A3 C3 | G2 D3 B3 D3 G2 D3 B3 D3 |"
        "C3 G3 E4 G3 C3 G3 E4 G3 |" * 3,
    )
    notes = perform(piece, bpm=80, rubato=0)
    lifts_s = 0.7 + 1.5 * np.array([-(-(at + length) // 2) for _, at, length, _ in piece], float)

    hands2midi.score(
        notes.with_columns(offset=lifts_s - 0.02), outputs=xml, notation=Notation(bpm=80)
    )

    assert {length for staff, _, length, _ in engraved(xml) if staff == 2} == {Fraction(1, 2)}
    assert not found(xml, "//tie | //note[voice=6]")
    assert found(xml, "count(//pedal[@type='change'])") >= 20


def test_a_tempo_map_becomes_tempo_marks(tmp_path, xml):
    file = mido.MidiFile(export(MARCH, tmp_path / "in.mid", bpm=77))
    file.add_track().append(mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(132), time=32 * 480))
    file.save(tmp_path / "in.mid")

    hands2midi.score(tmp_path / "in.mid", outputs=[xml, tmp_path / "out.mid"])

    assert found(xml, "//per-minute/text()") == ["77", "132"]
    assert found(xml, "//measure[.//per-minute]/@number") == ["1", "9"]
    assert mido.MidiFile(tmp_path / "out.mid").length == pytest.approx(
        32 * (60 / 77 + 60 / 132), 0.01
    )


def bent(notes, quarters, extra_s):
    """Add time to steady playing at 100 beats a minute, from each of these quarters to the next."""
    moments_s = 0.65 + 0.6 * np.array(quarters)
    return notes.with_columns(
        onset=notes.onset + np.interp(notes.onset, moments_s, extra_s),
        offset=notes.offset + np.interp(notes.offset, moments_s, extra_s),
    )


def test_slowing_and_waiting_become_rit_a_tempo_and_a_fermata(xml):
    notes = bent(
        perform(MARCH, bpm=100, rubato=0), [24, 28, 32, 46.2, 47.9], [0, 0.6, 1.7, 1.7, 3.2]
    )

    hands2midi.score(notes, outputs=xml, notation=Notation(**IN_FOUR))

    assert found(xml, "//words/text()") == ["rit.", "a tempo"]
    assert found(xml, "//measure[.//words]/@number") == ["7", "9"]
    assert found(xml, "//measure[.//fermata]/@number") == ["12"]


@pytest.mark.parametrize(("velocity", "marks"), [(105, {"mf"}), (30, {"p", "mp"})])
def test_dynamics_are_relative_to_the_take(xml, velocity, marks):
    notes = perform(WALTZ, bpm=126)
    notes = notes.with_columns(velocity=velocity + np.arange(len(notes)) % 5)

    hands2midi.score(notes, outputs=xml)

    (mark,) = found(xml, "//dynamics/*")
    assert mark.tag in marks


@pytest.mark.parametrize(("share", "slurred"), [(1.13, True), (0.7, False)])
def test_only_legato_phrases_are_slurred(xml, share, slurred):
    notes = perform(MARCH, bpm=100)
    notes = notes.with_columns(offset=notes.onset + share * (notes.offset - notes.onset))

    hands2midi.score(notes, outputs=xml, notation=Notation(**IN_FOUR))

    edges = found(xml, "//slur/@type")
    assert (bool(edges), edges) == (slurred, ["start", "stop"] * (len(edges) // 2))


def test_the_csv_has_each_notes_place(tmp_path):
    hands2midi.score(export(BLUES, tmp_path / "in.mid", key="F"), outputs=tmp_path / "out.csv")

    with (tmp_path / "out.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["pitch"] == "77")
    assert [row[n] for n in ("bar", "place", "length", "meter", "key")] == [
        "2",
        "3/2",
        "1/2",
        "4/4",
        "-1",
    ]


def test_every_sign_reaches_every_format(tmp_path, xml, program):
    slowed = bent(
        ornamented([72, 74] * 7 + [72]), [24, 28, 32, 46.2, 47.9], [0, 0.6, 1.7, 1.7, 3.2]
    )
    legato = slowed.with_columns(offset=slowed.onset + 1.12 * (slowed.offset - slowed.onset))
    notes = together(legato, perform(BLUES, bpm=100, rubato=0.03, swing=0.64), gap_s=10)
    ly, brf, pdf = (xml.with_suffix(suffix) for suffix in (".ly", ".brf", ".pdf"))

    hands2midi.score(notes, outputs=[xml, ly, brf, pdf], notation=Notation(**IN_FOUR))

    assert_valid(xml)
    assert musescore_complaints(program, xml) == []
    for sign in (r"\trill", r"\fermata", '"rit."', '"Swing"', '"No. 2', "("):
        assert sign in ly.read_text()
    for sign in ("<L", ">RIT'", ",SWING", ",NO4 #B", ";B", "^2"):
        assert sign in brf.read_text()
    command = [program("lilypond"), "--loglevel=WARNING", "-dno-print-pages", ly]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr == ""
