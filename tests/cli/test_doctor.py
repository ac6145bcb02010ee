import os

import pytest

from hands2midi.workflows.doctor import trials


def test_a_sound_computer_passes_and_the_report_names_its_parts(cli):
    done = cli("doctor", "--no-devices")

    lines = dict(line.split(": ", 1) for line in done.stdout.splitlines() if ": " in line)
    assert done.returncode == 0, done.stdout
    for part in ("Folders", "Codecs", "Models", "Fonts", "Page"):
        assert lines[part].startswith("fine")
    assert "verovio " in lines["Libraries"]
    assert lines["Python"].startswith("3.")


def test_each_failure_gets_its_remedy_and_a_crash_ends_only_its_trial(cli, tmp_path):
    (broken := tmp_path / "broken").mkdir()
    (broken / "verovio.py").write_text("import os; os._exit(7)")
    (tmp_path / "file").write_text("")

    done = cli(
        "doctor",
        "--no-devices",
        PYTHONPATH=os.pathsep.join([str(broken), os.environ.get("PYTHONPATH", "")]),
        HANDS2MIDI_MODELS=str(broken),
        HANDS2MIDI_CACHE=str(tmp_path / "file" / "cache"),
    )

    assert done.returncode == 1
    assert "Folders: FAILED. The folder" in done.stdout
    assert "Codecs: fine" in done.stdout
    assert "unset HANDS2MIDI_MODELS to have it downloaded" in done.stdout
    assert "Fonts: FAILED. It crashed, with status 7" in done.stdout
    assert "4 parts failed: Folders, Models, Fonts, Page" in done.stderr


def test_the_keyboard_is_opened(piano):
    works, words = trials.finding(trials.ports)

    assert works
    assert '"piano:out"' in words
    assert '"synth:in"' in words


@pytest.mark.parametrize(
    ("cause", "remedy"),
    [
        ("libGL.so.1: cannot open shared object file", "apt-get install libgl1"),
        ("DLL load failed while importing cv2", "Media Feature Pack"),
        ("No module named 'typst'", "Install hands2midi again"),
    ],
)
def test_a_library_that_does_not_load_gets_its_remedy(cause, remedy):
    def trial():
        raise ImportError(cause)

    works, words = trials.finding(trial)

    assert not works
    assert remedy in words
