"""The files that a score is written to, read by the programs that they are meant for."""

import subprocess
import zipfile

import mido
import numpy as np
import pypdf
import pytest
from lxml import etree
from pieces import CROSSING, save_midi, struck
from scores import assert_valid, engraved, export, found, musescore_complaints, written

import hands2midi
from hands2midi import Notation, Notes

TITLE = '<b>&"#(exit 1)\\ #panic() $x$ Étude'
TUNE = written("C4:1 D4 E4 G4 | C5:2 F#4+A4+D5", "C3:4 | G2:2 r")


@pytest.fixture(scope="module")
def tangle(tmp_path_factory):
    """Random playing, which calls for ties, triplets, graces, voices, clefs and fingers."""
    rng, folder = np.random.default_rng(5), tmp_path_factory.mktemp("tangle")
    onset = np.cumsum(rng.choice([0, 0.05, 0.125, 0.167, 0.25, 0.5], 260))
    right = rng.random(260) < 0.6
    pitch = 50 + 22 * right + (24 * np.sin(onset / 5) + rng.integers(-6, 7, 260)).astype(int)
    notes = Notes.of(
        onset,
        onset + rng.exponential(0.4, 260),
        pitch,
        velocity=(70 + 35 * np.sin(onset / 7)).astype(int),
        hand=np.where(right, "R", "L"),
        finger=rng.integers(0, 6, 260),
    )
    names = ("musicxml", "mxl", "pdf", "svg", "ly", "brf")
    outputs = [folder / f"score.{suffix}" for suffix in names]
    hands2midi.score(notes, outputs=outputs, notation=Notation(title=TITLE, composer=TITLE))
    return dict(zip(names, outputs, strict=True))


def test_musicxml_is_valid_and_opens_in_musescore(tangle, program):
    assert_valid(tangle["musicxml"])
    assert found(tangle["musicxml"], "//work-title/text()") == [TITLE]
    assert zipfile.ZipFile(tangle["mxl"]).read("score.musicxml") == tangle["musicxml"].read_bytes()
    assert musescore_complaints(program, tangle["mxl"]) == []


def test_pages_show_every_note_and_the_title_as_text(tangle):
    drawing = etree.parse(tangle["svg"])
    pitched = found(tangle["musicxml"], "//note[pitch]/@id")

    assert sorted(drawing.xpath("//*[@class='note']/@id")) == sorted(pitched)
    assert TITLE in drawing.xpath("//text()")
    assert "#panic() $x$ Étude" in pypdf.PdfReader(tangle["pdf"]).pages[0].extract_text()


def test_lilypond_compiles_with_every_bar_check_passing(tangle, program):
    command = [program("lilypond"), "-o", "engraved", tangle["ly"].name]
    done = subprocess.run(command, cwd=tangle["ly"].parent, capture_output=True, text=True)

    assert done.returncode == 0, done.stderr
    assert "barcheck" not in done.stderr.replace(" ", "")
    assert (
        "#(exit 1)"
        in pypdf.PdfReader(tangle["ly"].with_name("engraved.pdf")).pages[0].extract_text()
    )


def test_paper_and_large_print(tmp_path):
    midi = export(written("C5:1/2 D5 " * 120, "C3:4 " * 30), tmp_path / "in.mid")

    def pages(**options):
        hands2midi.score(midi, outputs=tmp_path / "out.pdf", notation=Notation(**options))
        return pypdf.PdfReader(tmp_path / "out.pdf").pages

    assert round(pages()[0].mediabox.height) == 842
    assert round(pages(paper="letter")[0].mediabox.height) == 792
    assert len(pages(large_print=True)) > len(pages())


def test_braille_is_bar_over_bar_with_hand_signs_and_fingers(tmp_path):
    rows = [
        f"{at / 2:f},{(at + n) / 2:f},{pitch},{hand},{finger}"
        for at, n, pitch, hand, finger in [
            (0, 1, 60, "R", 1), (1, 1, 62, "R", 2), (2, 2, 67, "R", 5), (0, 4, 48, "L", 5),
            (4, 4, 64, "R", 1), (4, 4, 72, "R", 5), (4, 4, 43, "L", ""),
        ]
    ]  # fmt: skip
    (tmp_path / "in.csv").write_text("\n".join(["onset,offset,pitch,hand,finger", *rows]))
    said = Notation(title="No. 1", bpm=120, meter="4/4", key="C", pickup="0")

    hands2midi.score(tmp_path / "in.csv", outputs=tmp_path / "out.brf", notation=said)

    lines = [line.strip() for line in (tmp_path / "out.brf").read_text().splitlines()]
    assert lines[1:4] == [",NO4 #A", "", "?7#ABJ #D4"]
    assert lines[4:] == ['A .>"?A:BRK .YK0A<K', "_>_YK     ^(<K"]


def test_wide_braille_bars_run_over(tmp_path):
    runs = written("C#5+G5+B5:1/8 Eb4+A4 " * 128, "C3:4 " * 8)

    hands2midi.score(export(runs, tmp_path / "in.mid", bpm=40), outputs=tmp_path / "out.brf")

    pages = (tmp_path / "out.brf").read_bytes().decode("ascii").split("\f")
    lines = [line for page in pages for line in page.splitlines()]

    assert max(map(len, lines)) <= 40
    assert max(len(page.splitlines()) for page in pages) <= 25
    assert any(line.endswith('"') for line in lines)
    assert all(" " <= cell <= "_" for line in lines for cell in line)


def test_quantised_midi_has_a_track_per_hand(tmp_path):
    midi = export(TUNE, tmp_path / "in.mid", bpm=120, jitter_s=0)

    hands2midi.score(midi, outputs=tmp_path / "out.mid")

    assert [t.name for t in mido.MidiFile(tmp_path / "out.mid").tracks] == [
        "Right hand",
        "Left hand",
    ]
    assert struck(tmp_path / "out.mid")[:3] == [(0, 48, 2), (0, 60, 1), (0.5, 62, 1)]


def test_crossed_hands_keep_their_staves_from_video_to_score(crossing, cli, tmp_path):
    done = cli("split", crossing.video, crossing.midi, "-o", "split.mid", "-o", "one.musicxml")
    cli("score", "split.mid", "-o", "two.musicxml")

    assert "bars of" in done.stdout
    for name in ("one.musicxml", "two.musicxml"):
        staves = [staff for staff, *_ in engraved(tmp_path / name)]
        assert staves.count(2) == (CROSSING.hand == "L").sum()


def test_one_note_is_a_score_and_none_is_a_message(cli, tmp_path):
    save_midi(Notes.of([0.3], [1], [60]), tmp_path / "one.mid")
    save_midi(Notes.of([], [], []), tmp_path / "none.mid")

    assert "1 bar of 4/4" in cli("score", "one.mid").stdout
    assert len(pypdf.PdfReader(tmp_path / "one-score.pdf").pages) == 1
    assert "none.mid holds no notes" in cli("score", "none.mid").stderr
    assert cli("score", "one.mid", "--meter", "x").returncode == 2


def test_drums_are_left_out_with_a_warning(tmp_path):
    file = mido.MidiFile(export(TUNE, tmp_path / "in.mid"))
    file.add_track().extend(mido.Message("note_on", channel=9, note=38, time=480) for _ in range(3))
    file.save(tmp_path / "in.mid")

    result = hands2midi.score(tmp_path / "in.mid", outputs=tmp_path / "out.musicxml")

    assert engraved(tmp_path / "out.musicxml") == TUNE
    assert "left out 3 drum notes" in result.warnings[0]


def test_notes_too_low_to_write_are_raised_with_a_warning(tmp_path):
    result = hands2midi.score(Notes.of([0, 1], [1, 2], [2, 60]), outputs=tmp_path / "out.musicxml")

    assert {name for *_, name in engraved(tmp_path / "out.musicxml")} == {"D0", "C4"}
    assert "1 note" in result.warnings[0]


def test_a_stuck_key_is_named_and_fills_no_pages(tmp_path):
    midi = save_midi(Notes.of([0, 1], [36_000, 2], [60, 64]), tmp_path / "stuck.mid")

    result = hands2midi.score(midi)

    assert result.bars <= 2
    assert "a key seems stuck: C 4 from 0.0 seconds, for 600 minutes" in result.warnings[0]


def test_a_video_is_pointed_to_split(crossing):
    with pytest.raises(hands2midi.InputError, match=r"hands2midi split \S*take.mp4 -o take.pdf"):
        hands2midi.score(crossing.video)
