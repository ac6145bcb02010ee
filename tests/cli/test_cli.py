import os
import subprocess
import sys

import pytest
from pieces import APART, on_channels, save_midi, struck

import hands2midi


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        ("split gone.mp4 take.mid", 1, "gone.mp4 does not exist"),
        ("split take.mp4 empty.mid", 1, "empty.mid is empty"),
        ("split take.mid take.mp4", 1, "swapped"),
        ("split words.mp4 take.mid", 1, "words.mp4 is not a video"),
        ("split take.mp4 words.mp4", 1, "words.mp4 is not a MIDI file"),
        ("split take.mp4 silent.mid", 1, "silent.mid holds no notes"),
        ("split take.mp4 take.mid -o ./take.mid", 1, "would be overwritten"),
        ("split take.mp4 take.mid -o take.mp4", 1, "would be overwritten"),
        ("split take.mp4 take.mid -o a.mid -o nowhere/a.csv", 1, "folder does not exist"),
        ("split take.mp4 take.mid -o a.doc", 1, "a.doc has no format"),
        ("split take.mp4 take.mid --calibration words.mp4", 1, "words.mp4 is not a rig file"),
        ("split take.mp4 take.mid --offset 500", 1, "no note falls within take.mp4"),
        ("split take.mp4 take.mid --offset nan", 1, "finite"),
        ("split take.mp4 take.mid --onsets 5 2", 1, "must come after"),
        ("split take.mid -o overlay.mp4", 1, "Give the video too"),
        ("split take.mid --channels 1,1,1", 1, "mix the hands"),
        ("split take.mid --channels 1,2", 2, "three channels"),
        ("split take.mp4 take.mid --offset 1 --onsets 1 2", 2, "not both"),
        ("split", 2, "Missing argument"),
        ("calibrate take.mp4 --auto -o take.mp4", 1, "would be overwritten"),
        ("batch gone", 1, "gone cannot be read"),
        ("batch . -o .", 1, "holds the takes"),
    ],
)
def test_bad_input_gets_a_short_message_and_changes_nothing(
    own_crossing, cli, tmp_path, words, status, said
):
    (tmp_path / "empty.mid").touch()
    (tmp_path / "words.mp4").write_text("Not a video at all.")
    save_midi(APART[:0], tmp_path / "silent.mid")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}

    done = cli(*words.split())

    assert (done.returncode, done.stdout) == (status, "")
    assert said in done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_without_output_it_writes_beside_the_input_on_any_terminal(cli, tmp_path):
    save_midi(APART, tmp_path / "練習.mid")

    done = cli("split", "練習.mid", PYTHONIOENCODING="ascii")

    assert done.returncode == 0
    assert struck(tmp_path / "練習-split.mid") == on_channels(APART)


def test_an_interrupted_run_leaves_earlier_results_as_they_were(crossing, tmp_path):
    (tmp_path / "a.mid").write_text("earlier")

    def interrupt(step, share):
        if "overlay" in step and share > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        hands2midi.split(
            crossing.video,
            crossing.midi,
            outputs=[tmp_path / "a.mid", tmp_path / "a.mp4"],
            progress=interrupt,
        )

    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.mid": "earlier"}


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal(crossing, tmp_path):
    import termios

    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    command = [
        sys.executable,
        "-m",
        "hands2midi",
        "split",
        crossing.video,
        crossing.midi,
        "-o",
        tmp_path / "a.mid",
    ]

    subprocess.run(command, stderr=terminal, check=True)

    assert b"Tracking hands" in os.read(screen, 2**16)
    os.close(screen)
    os.close(terminal)


def test_help_loads_nothing_heavy(cli):
    done = cli("split", "--help", PYTHONPROFILEIMPORTTIME="1")

    assert "--calibration" in done.stdout
    assert not {"numpy", "cv2", "av"} & {line.split()[-1] for line in done.stderr.splitlines()}


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(hands2midi, name).__doc__ for name in hands2midi.__all__)
