"""Chords from sound and from notes. The guitars are synthesised."""

import numpy as np
import PIL.Image
import pytest
from scores import assert_valid, export, found, written
from strumming import SHAPES, SONG, saved, strum, wrist

import hands2midi
from hands2midi import Notation


@pytest.fixture(scope="module")
def song(tmp_path_factory):
    return strum(tmp_path_factory.mktemp("song") / "song.wav", SONG, each_s=2.4, strums=4)


def test_all_eight_qualities_and_silence_on_a_guitar_that_is_out_of_tune(tmp_path):
    played = [*zip((7, 9, 11, 0, 2, 4, 5, 8), SHAPES, strict=True), None, None, (7, "maj")]

    result = hands2midi.chords(strum(tmp_path / "a.wav", played, cents=35))

    assert " ".join(c.symbol for c in result.chords) == "G Am Bdim Caug D7 Em7 Fmaj7 Abdim7 N.C. G"
    assert [c.start_s for c in result.chords[:8]] == pytest.approx(1.2 * np.arange(8), abs=0.06)
    assert result.tuning_cents == pytest.approx(35, abs=5)


def test_the_timeline_the_sheet_and_the_picture(song, cli, tmp_path):
    done = cli("chords", song, "-o", "a.lab", "-o", "a.txt", "-o", "a.png")

    labels = [line.split("\t")[2] for line in (tmp_path / "a.lab").read_text().splitlines()]
    assert labels == ["C:maj", "A:min", "F:maj", "G:7"] * 2
    sheet = (tmp_path / "a.txt").read_text().splitlines()
    assert sheet.count("| C . . .  | Am . . . | F . . .  | G7 . . . |") == 2
    assert "C: frets x 3 2 0 1 0, fingers - 3 2 - 1 -" in sheet
    assert "G7: frets 3 2 0 0 0 1, fingers 3 2 - - - 1" in sheet
    assert PIL.Image.open(tmp_path / "a.png").width == 1400
    assert ": Am" in done.stdout


@pytest.mark.parametrize(
    ("pitches", "shape"),
    [([48, 52, 55, 58], "C7: frets x 3 2 3 1 0"), ([43, 46, 50], "Gm: frets 3 5 5 3 3 3")],
)
def test_a_sheet_has_the_shapes_that_players_know(tmp_path, pitches, shape):
    hands2midi.chords(
        hands2midi.Notes.of([0] * len(pitches), 2, pitches), outputs=tmp_path / "a.txt"
    )

    assert shape in (tmp_path / "a.txt").read_text()


def test_fixed_windows(song):
    starts = [chord.start_s for chord in hands2midi.chords(song, window_s=0.8).chords]

    assert starts == pytest.approx(2.4 * np.arange(8))


def test_motion_is_lined_up_with_the_sound(song, tmp_path):
    motion = saved(wrist(100, playing_s=19.3, idle_s=3), tmp_path)

    result = hands2midi.chords(song, motion=motion)

    assert float(result.remarks[1].split()[4]) == pytest.approx(-3, abs=0.6)
    assert len(result.chords) == len(SONG)
    assert hands2midi.tempo(song, motion=motion).bpm == pytest.approx(100, rel=0.005)


def test_chords_of_notes_are_printed_in_the_score_as_the_key_spells_them(tmp_path):
    rows = written("F5:4 | Gb5 | Gb5 | F5", "Db3+Ab3:4 | Gb2+Bb3+Db4 | Ab2+C4+Eb4 | Db3+Ab3")
    midi = export(rows, tmp_path / "a.mid", key="Db") or tmp_path / "a.mid"

    hands2midi.score(midi, outputs=tmp_path / "a.musicxml", notation=Notation(chords=True))

    assert found(tmp_path / "a.musicxml", "//root-step/text()") == list("DGAD")
    assert [chord.symbol for chord in hands2midi.chords(midi).chords] == ["C#", "F#", "Ab7", "C#"]
    assert_valid(tmp_path / "a.musicxml")
