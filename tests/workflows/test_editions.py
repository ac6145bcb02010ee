import subprocess

import numpy as np
import pytest
from pieces import APART, save_midi
from printed_scores import SONG, saved
from scores import assert_valid, found

import hands2midi
from hands2midi import Notes, Sync
from hands2midi.editions.following import follow
from hands2midi.sources import read_score


@pytest.fixture
def song(tmp_path):
    return saved(SONG, tmp_path / "song.musicxml")


def performed(melody, bass):
    """A bass note under every fourth note of the melody, which slows down."""
    onset = np.cumsum(np.linspace(0.3, 0.5, len(melody)))
    onset = np.append(onset, onset[::4] + 0.02)
    return Notes.of(onset, onset + 0.25, [*melody, *bass])


FIRST, AGAIN, LAST = [72, 74, 76, 77], [79, 77, 76, 74], [79, 81, 83, 84]


@pytest.mark.parametrize(
    ("melody", "bass", "bars"),
    [
        (FIRST + AGAIN + FIRST + LAST, [48, 43, 48, 52], "0000111100002222"),
        (FIRST + LAST, [48, 52], "00002222"),
        ([*FIRST, 79, 78, 76, 74, *FIRST, *LAST], [48, 43, 48, 52], "00001-1100002222"),
    ],
    ids=["repeat taken", "repeat left out", "wrong note"],
)
def test_a_performance_is_followed(song, melody, bass, bars):
    score = read_score(song)
    bar_of = {stroke.head: str(stroke.bar) for stroke in score.strokes}

    heads = follow(performed(melody, bass), score)

    assert "".join(bar_of[own[0]] if own else "-" for own in heads[: len(melody)]) == bars
    assert all(heads[len(melody) :])


def test_the_fingers_seen_go_onto_the_users_score(song, render_take, tmp_path):
    notes = performed(FIRST + AGAIN + FIRST + LAST, [48, 43, 48, 52]).with_columns(
        hand=["R"] * 16 + ["L"] * 4, finger=[2, 3, 4, 5, 5, 4, 3, 2] + [2, 3, 4, 5] * 2 + [5] * 4
    )
    take, mine = render_take(notes, sync=Sync(0.5)), tmp_path / "mine.musicxml"

    result = hands2midi.split(take.video, take.midi, onto=song, outputs=mine, offset_s=0.5)

    written = "".join(found(mine, "//note[staff=1]//fingering/text()"))
    assert sum(a == b for a, b in zip(written, "234554322345", strict=False)) >= 10
    assert "1 of them replace a printed one" in result.summary()
    assert_valid(mine)


def test_another_piece_is_refused(song, tmp_path):
    with pytest.raises(hands2midi.InputError, match=r"a\.mid does not seem to be a performance of"):
        hands2midi.split(save_midi(APART, tmp_path / "a.mid"), onto=song)


def test_tablature_and_chords_take_a_score(song):
    assert (hands2midi.tab(song, hand="right").notes.string > 0).sum() == 16
    assert hands2midi.chords(song).chords[0].root == "C"


def test_braille_has_the_printed_fingers_repeat_and_endings(song, tmp_path):
    hands2midi.score(song, outputs=tmp_path / "a.brf")

    music = "".join((tmp_path / "a.brf").read_text().split())
    # Open the repeat; C5 with the thumb, D, E, F; first ending; G, F, E, D; close the repeat.
    assert "<7.?A:$]" in music
    assert "#1.\\]$:<2" in music
    assert "#2.\\[W?<K" in music


def test_a_score_is_drawn_and_typeset_as_it_is_written(song, tmp_path, program):
    hands2midi.finger(song, outputs=[tmp_path / "a.ly", tmp_path / "a.svg"])

    assert (tmp_path / "a.svg").read_text().count('class="fing"') == 15
    command = [program("lilypond"), "-s", "-dno-print-pages", "a.ly"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
