"""The files that tablature is written to."""

import guitarpro
import numpy as np
import pypdf
import pytest
from scores import assert_valid, found, musescore_complaints

import hands2midi
from hands2midi import Notation, Notes

TITLE = "{a/b}\\ <Étude>"

FIXED = Notes.of(
    [0, 0, 0.5, 0.75, 1, 1.5],
    [0.5, 0.5, 0.75, 1, 1.5, 3],
    [43, 67, 69, 70, 62, 41],
    string=[6, 1, 1, 1, 2, 7],
    finger=[0, 0, 1, 2, 0, 0],
)

IN_THREE = Notation(title=TITLE, bpm=120, meter="3/4", pickup="0")


def written(tmp_path, suffix, **options):
    path = tmp_path / f"a.{suffix}"
    hands2midi.tab(FIXED, outputs=path, instrument="lute-7", notation=IN_THREE, **options)
    return path.read_text(encoding="utf-8")


def test_text_has_rhythm_bars_and_fingers(tmp_path):
    assert written(tmp_path, "txt").split("Bar 1\n")[1].splitlines() == [
        "     q  e e q    h.",
        " G4|-0--2-3----|-----|",
        " D4|--------0--|-----|",
        " A3|-----------|-----|",
        " F3|-----------|-----|",
        " C3|-----------|-----|",
        " G2|-0---------|-----|",
        " F2|-----------|-0---|",
        "        1 2",
    ]


def test_cripps_tab_in_both_styles(tmp_path):
    french, italian = (written(tmp_path, "tab", style=s) for s in ("french", "italian"))

    assert french.splitlines() == [
        "-tuning f4g4c3f3a2d2g2",
        "{(a-b)- <Etude>/}",
        *("", "b", "S3-4", "0a    a", "1\\1c", "1\\2d", "0 a", "b", "w.      a", "bb", "", "e"),
    ]
    assert "\n0 0    0\n1      \\12\n" in italian


@pytest.fixture(scope="module")
def tangle(tmp_path_factory):
    rng, folder = np.random.default_rng(3), tmp_path_factory.mktemp("tangle")
    onset = np.cumsum(
        rng.choice([0, 0.07, 0.125, 0.167, 0.25, 0.5, 3], 120, p=[0.165] * 6 + [0.01])
    )
    notes = Notes.of(onset, onset + rng.exponential(0.4, 120), rng.integers(42, 75, 120))
    files = {suffix: folder / f"a.{suffix}" for suffix in ("txt", "pdf", "musicxml", "gp5")}
    result = hands2midi.tab(notes, outputs=files.values(), width=44, notation=Notation(title=TITLE))
    placed = result.notes[result.notes.string > 0]
    return files, sorted(zip(placed.string.tolist(), placed.fret.tolist(), strict=True))


def test_text_wraps_and_loses_no_note(tangle):
    files, places = tangle
    lines = files["txt"].read_text(encoding="utf-8").splitlines()

    strings = [line[4:].replace("|", "-").split("-") for line in lines if line[3:4] == "|"]
    read = [(n % 6 + 1, int(fret)) for n, frets in enumerate(strings) for fret in frets if fret]
    assert sorted(read) == places
    assert max(map(len, lines)) <= 44


def test_musicxml_has_a_tablature_staff_that_musescore_opens(tangle, program):
    files, places = tangle

    struck = found(files["musicxml"], "//note[not(tie[@type='stop'])]//technical[string]")

    assert sorted((int(t.findtext("string")), int(t.findtext("fret"))) for t in struck) == places
    assert_valid(files["musicxml"])
    assert musescore_complaints(program, files["musicxml"]) == []
    assert "Étude" in pypdf.PdfReader(files["pdf"]).pages[0].extract_text()


def test_guitar_pro_reads_back_with_full_bars(tangle):
    files, places = tangle

    song = guitarpro.parse(str(files["gp5"]))

    bars = [(measure.length, measure.voices[0].beats) for measure in song.tracks[0].measures]
    notes = [note for _, beats in bars for beat in beats for note in beat.notes]
    read = [(n.string, n.value) for n in notes if n.type == guitarpro.NoteType.normal]
    read += [(n.string, n.effect.grace.fret) for n in notes if n.effect.grace]
    assert (song.title, sorted(read)) == (TITLE, places)
    assert all(length == sum(beat.duration.time for beat in beats) for length, beats in bars)
