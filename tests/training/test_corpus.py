"""Every format gives the same table of the same music."""

import numpy as np
import pytest
from corpus.humdrum import read_kern
from corpus.lilypond import list_events, read_events
from corpus.loading import Corpus
from corpus.musicxml import read_lied
from corpus.sequenced import read_classical
from scores import export, pitch_of
from small_corpus import KERN, LILYPOND, MINUET, long_kern, pack
from tunes import WALTZ

import hands2midi
from hands2midi.rhythm.meter import QUARTER, Meter
from hands2midi.rhythm.vocabulary import METERS, SIZES, Role


@pytest.fixture(params=["kern", "lilypond"])
def minuet(request, tmp_path, program):
    if request.param == "kern":
        (tmp_path / "minuet.krn").write_text(KERN)
        return read_kern(tmp_path / "minuet.krn")
    program("lilypond")
    (tmp_path / "minuet.ly").write_text(LILYPOND % (1, 1))
    list_events(tmp_path)
    (piece,) = read_events(tmp_path / "minuet.events")
    return piece


def test_bars_voices_staves_lengths_signs_and_fingers_are_read(minuet):
    main = minuet[minuet["role"] == Role.MAIN]

    columns = (main["start"] / QUARTER, main["length"] / QUARTER, main["pitch"], main["right"])
    assert list(zip(*columns, main["lower_voice"], strict=True)) == MINUET
    assert (main["place"] == (main["start"] + 2 * QUARTER) % (3 * QUARTER)).all()
    assert {METERS[n] for n in main["meter"]} == {Meter(3, 4)}
    assert set(main["key"].tolist()) == {1}
    assert minuet["pitch"][minuet["role"] == Role.GRACE].tolist() == [67]
    assert {int(n["pitch"]): int(n["finger"]) for n in main if n["finger"]} == {
        62: 1,
        55: 5,
        59: 3,
        69: 2,
    }
    signs = [main["pitch"][main[name] == 1].tolist() for name in ("staccato", "fermata", "trill")]
    assert signs == [[74], [54], [66]]


@pytest.mark.parametrize("read", [read_lied, read_classical])
def test_musicxml_and_sequenced_midi_keep_their_bars(tmp_path, read):
    rows = [(staff, start + 2, *rest) for staff, start, *rest in WALTZ]
    midi = export(rows, tmp_path / "waltz.mid", meter=(3, 4), key="Eb")
    hands2midi.score(midi, outputs=tmp_path / "waltz.mxl")

    piece = read(midi if read is read_classical else tmp_path / "waltz.mxl")

    true = sorted((start, pitch_of(name)) for _, start, _, name in rows)
    assert piece["pitch"].tolist() == [pitch for _, pitch in true]
    assert piece["place"].tolist() == [start % 3 * QUARTER for start, _ in true]


def test_two_four_is_counted_as_four_beats_in_halved_values(tmp_path):
    (tmp_path / "a.krn").write_text("**kern\t**kern\n*M2/4\t*M2/4\n4C\t4e\n4G\t4d\n=\t=\n2C\t2c\n")

    piece = read_kern(tmp_path / "a.krn")

    assert (METERS[piece["meter"][0]], SIZES[piece["size"][0]]) == (Meter(4, 4), 0.5)
    assert np.unique(piece["start"]).tolist() == [0, 2 * QUARTER, 4 * QUARTER]


def test_archives_are_read_once_and_a_second_edition_is_left_out(tmp_path, program):
    program("lilypond")
    index = "folder,instrument,licence\nA/minuet,piano,public domain\n"
    minuet = {"mutopia/index.csv": index, "mutopia/A/minuet/minuet.ly": LILYPOND % (8, 8)}
    pack(tmp_path / "scores/mutopia.tar.xz", minuet)
    pack(tmp_path / "scores/polish.tar.xz", {f"polish/{n}.krn": long_kern(8) for n in "ab"})
    corpus = Corpus(tmp_path, tmp_path / "work")

    found = {kind: list(corpus.pieces(kind)) for kind in ("mutopia", "editions", "organ", "pop")}
    (tmp_path / "scores/polish.tar.xz").unlink()

    assert found == {"mutopia": ["A/minuet/minuet 1"], "editions": ["a"], "organ": [], "pop": []}
    assert list(corpus.pieces("editions")) == ["a"]
