"""Chords and tempo. The guitars are synthesised, and the wrists simulated."""

import json
import subprocess
import sys

import numpy as np
import PIL.Image
import pytest
from scores import assert_valid, export, found, written
from strumming import SHAPES, strum, wrist

import hands2midi
from hands2midi import InputError, Notation
from hands2midi.media.motion import read_motion

SONG = [(0, "maj"), (9, "min"), (5, "maj"), (7, "7")] * 2


@pytest.fixture(scope="module")
def song(tmp_path_factory):
    return strum(tmp_path_factory.mktemp("song") / "song.wav", SONG, each_s=2.4, strums=4)


def saved(lines, tmp_path):
    (tmp_path / "wrist.csv").write_text("\n".join(lines), encoding="utf-8")
    return tmp_path / "wrist.csv"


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


@pytest.mark.parametrize("bpm", [50, 73, 111, 164, 220])
def test_tempo_offline_and_live(tmp_path, bpm):
    lines = wrist(bpm, seed=bpm)

    result = hands2midi.tempo(saved(lines, tmp_path))
    live = dict(hands2midi.live_tempo(lines[:450]))

    assert result.bpm == pytest.approx(bpm, rel=0.002)
    assert (result.start_s, result.end_s) == pytest.approx((3, 23), abs=2.2 * 60 / bpm)
    assert live[min(live)] is None
    assert np.mean([now for t, now in live.items() if t > 5.5]) == pytest.approx(bpm, rel=0.015)


def test_rushing_is_found_and_sixteenths_halve_the_tempo(cli, tmp_path):
    saved(wrist(120, then_bpm=130), tmp_path)

    done = cli("tempo", "wrist.csv", "--target", 60, "--strums-per-beat", 4, "-oa.json", "-oa.png")

    report = json.loads((tmp_path / "a.json").read_text())
    assert report["rushed"] == [[pytest.approx(13, abs=1), pytest.approx(22, abs=1)]]
    assert (report["dragged"], report["curve"][3][1]) == ([], pytest.approx(60, abs=2))
    assert "Rushed from" in done.stdout


def test_tempo_from_sound(song):
    assert hands2midi.tempo(song).bpm == pytest.approx(100, rel=0.005)


def test_live_answers_before_the_input_ends():
    command = [sys.executable, "-m", "hands2midi", "tempo", "--live", "--target", "120"]
    with subprocess.Popen(command, stdin=-1, stdout=-1, text=True) as coach:
        print(*wrist(100, idle_s=0)[:150], sep="\n", file=coach.stdin, flush=True)

        assert coach.stdout.readline().endswith("BPM, faster\n")


def test_an_arm_at_rest_has_no_tempo(tmp_path):
    resting = wrist(100, idle_s=10)[:450]

    with pytest.raises(InputError, match=r"wrist\.csv: no strumming found"):
        hands2midi.tempo(saved(resting, tmp_path))


@pytest.mark.parametrize(
    "text",
    [
        '"Time (s)"\t"Linear Acceleration x (m/s^2)"\t"Absolute acceleration (m/s^2)"\n'
        "1,0E0\t-9,81E0\t3\n1,02E0\t1,962E1\t3",
        '"Time (s)";"X (m/s^2)"\n0;-9.81\n2E-2;19.62',
        "time,seconds_elapsed,x\n1679068247354694100,0.1,-9.81\n1679068247374694100,0.12,19.62",
        "time,gravityX,accelerationX\n1679068247354694100,5,-1\n1679068247374694100,5,2",
        "\ntime;gFx;\n0,5;\u22121,0;\n0,5;\u22121,0;\n0,52;2,0;\n0,5",
        "time,gFx,ax,\n10:15:59:990,-1,7,\n10:16:00:010,2,7,",
        "100,-9.81\n120,19.62",
    ],
)
def test_dialects_of_exports(tmp_path, text):
    time_s, axes = read_motion(saved([text], tmp_path))

    assert [*time_s, *axes.ravel()] == pytest.approx([0, 0.02, -9.81, 19.62], abs=1e-4)


def test_a_stated_unit_outweighs_a_late_second_sample(tmp_path):
    time_s, _ = read_motion(saved(["Time (s),X", "0,1", "2,1", "2.02,1"], tmp_path))

    assert time_s.tolist() == [0, 2, 2.02]


@pytest.mark.parametrize(
    ("text", "said"), [("a,b\n1,x", "not an accelerometer"), ("t,x\n0,1\n1,oops\n2,1", "line 3")]
)
def test_a_bad_export_is_named(tmp_path, text, said):
    with pytest.raises(InputError, match=f"wrist.csv.*{said}"):
        hands2midi.tempo(saved([text], tmp_path))
