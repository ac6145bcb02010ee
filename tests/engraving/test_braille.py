"""Braille, read back by its own rules, gives the notes of the printed page."""

from fractions import Fraction

import braille_reader
import guitarpro
import numpy as np
import pytest
from scores import engraved, export, written

import hands2midi
from hands2midi import Notation


def braille_and_print(rows, folder):
    midi = export(rows, folder / "in.mid", key="G", bpm=50, gate=1)
    outputs = [folder / "out.brf", folder / "out.musicxml"]
    hands2midi.score(midi, outputs=outputs, notation=Notation(pickup="0"))
    return (folder / "out.brf").read_text(), engraved(folder / "out.musicxml")


def random_line(rng, octaves):
    """Chromatic notes and chords in all values, many of them tied over a bar line."""
    figures = ["1", "2", "3", "1/2 1/2", "1/4 1/4 1/2", "3/4 1/4", "1/8 1/8 1/8 1/8 1/2", "5"]
    figures += [" ".join(["1/8"] * 16), "1/3 1/3 1/3"]
    names = [f"{n}{o}" for n in ("C", "C#", "D", "Eb", "F", "F#", "G#", "A", "Bb") for o in octaves]
    return " ".join(
        "+".join(rng.choice(names, rng.choice([1, 1, 2, 3]), replace=False)) + f":{value}"
        for figure in rng.choice(figures, 16)
        for value in figure.split()
    )


@pytest.mark.parametrize("seed", range(6))
def test_braille_reads_back_to_the_printed_notes(tmp_path, seed):
    rng = np.random.default_rng(seed)
    rows = written(random_line(rng, (4, 5)), random_line(rng, (2, 3)))

    braille, printed = braille_and_print(rows, tmp_path)

    assert braille_reader.read(braille, bar_quarters=Fraction(4), sharps="F") == printed


def test_a_tied_accidental_is_restated_at_the_start_of_a_line(tmp_path):
    rows = written("C#5+G#5:81", "G2:1 A2 B2 C3 D3 E3 D3 C3 B2 " * 9)

    braille, _ = braille_and_print(rows, tmp_path)

    starts = [line.split(".>")[1] for line in braille.splitlines() if ".>" in line]
    assert len(starts) > 2
    assert all(start.startswith("'%.") and start.count("%") == 2 for start in starts)


def test_value_signs_stand_only_where_a_bar_has_two_readings(tmp_path):
    plain, _ = braille_and_print(written("C5:2 " + "D5:1/4 E5 " * 4, "C3:4"), tmp_path)
    signed, _ = braille_and_print(written("C5:2 " + "D5:1/8 E5 " * 8, "C3:4"), tmp_path)

    assert "<1" not in plain
    assert "^<1.N,<1OP" in signed


def test_a_title_in_another_script_is_transliterated_with_a_warning(tmp_path):
    midi = export(written("C5:4", "C3:4"), tmp_path / "in.mid")
    said = Notation(title="Осень", composer="Fauré")

    page = hands2midi.score(midi, outputs=tmp_path / "out.brf", notation=said)
    tab = hands2midi.tab(midi, outputs=tmp_path / "out.gp5", notation=said)

    assert (tmp_path / "out.brf").read_text().split()[1:3] == [",OSEN'", ",FAUR^/E"]
    song = guitarpro.parse(str(tmp_path / "out.gp5"))
    assert (song.title, song.music) == ("Osen'", "Fauré")
    for result in (page, tab):
        (warning,) = (warning for warning in result.warnings if "lacks" in warning)
        assert '"Осень", and has it as "Osen\'"' in warning
