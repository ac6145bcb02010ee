"""The tab command."""

import PIL.Image
import pytest
from pieces import APART, save_midi
from scores import export, written

import hands2midi


def test_one_hand_of_a_piano_take_becomes_a_part_and_a_lesson(cli, tmp_path):
    save_midi(APART[:8], tmp_path / "take.mid")

    cli("tab", "take.mid", "--hand", "left", "--tuning", "G2,D2,A1,E1", "-o", "a.csv")
    cli("animate", "take.mid", "--instrument", "bass", "--speed", 3, "-o", "a.gif")

    left = APART[:8].hand == "L"
    assert (
        hands2midi.read_notes(tmp_path / "a.csv").pitch.tolist() == APART[:8].pitch[left].tolist()
    )
    assert PIL.Image.open(tmp_path / "a.gif").n_frames > 30


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        ("--instrument sitar", 2, "no instrument 'sitar'"),
        ("--tuning 64,H2", 2, "no pitch"),
        ("--capo 30", 2, "capo"),
        ("--alternatives 2", 2, "--solver genetic"),
        ("--track 4", 1, "take.mid has no notes in track 4"),
        ("--transpose 90", 1, "take.mid cannot be transposed"),
        ("--instrument lute-10 -o a.txt -o a.gp5", 1, "a.gp5: Guitar Pro 5 holds 7"),
        ("--transpose 12 -o a.tab", 1, "a.tab: French tablature ends"),
    ],
)
def test_bad_requests_write_nothing(cli, tmp_path, words, status, said):
    save_midi(APART, tmp_path / "take.mid")

    done = cli("tab", "take.mid", *words.split())

    assert (done.returncode, said in done.stderr) == (status, True)
    assert [path.name for path in tmp_path.iterdir()] == ["take.mid"]


def test_a_changed_note_is_named_by_its_bar_where_there_is_a_page(tmp_path):
    export(written("E4:1 G4 A4 B4 | E4 G4 C1 B4 | E4:4", ""), midi := tmp_path / "a.mid")

    (plain,) = hands2midi.tab(midi, outputs=tmp_path / "a.csv").warnings
    (paged,) = hands2midi.tab(midi, outputs=tmp_path / "a.txt").warnings

    assert plain.startswith("Moved C 1 up by 2 octaves at ")
    assert paged == f"Bar 2: {plain}"
