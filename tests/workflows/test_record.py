"""Recording, through a real JACK server and a stream on loopback."""

import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from conftest import SMALL
from devices import Webcam, until
from pieces import APART, struck

import hands2midi
from hands2midi import Sync
from hands2midi.media.video import Video
from hands2midi.simulation.filming import Take

LATE_S = 0.2


@pytest.fixture(scope="module")
def filmed():
    webcam = Webcam.of(Take(APART, SMALL, Sync(0)), APART.offset.max() + 0.5, LATE_S)
    yield webcam
    webcam.close()


@pytest.fixture
def webcam(filmed):
    filmed.began, filmed.working = None, True
    return filmed


class Recorder:
    def __init__(self, folder, words):
        self.process = subprocess.Popen(
            [sys.executable, "-m", "hands2midi", "record", "-o", "take", *words],
            cwd=folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.said = []
        self._reader = threading.Thread(target=self._read)
        self._reader.start()

    def _read(self):
        for line in self.process.stdout:
            self.said.append(line)

    def wait_for(self, words):
        until(lambda: any(line.startswith(words) for line in self.said) or self.process.poll())
        assert self.process.poll() is None, self.said

    def stop(self, how=signal.SIGINT):
        self.process.send_signal(how)
        self._reader.join()
        assert "Traceback" not in "".join(self.said)
        return self.process.wait(), "".join(self.said)


@pytest.fixture
def recorder(piano, webcam, tmp_path):
    words = ["--camera", webcam.url, "--port", "pia", "--out-port", "synth", "-o", "notes.csv"]
    running = Recorder(tmp_path, words)
    try:
        running.wait_for("Ready")
        yield running
    finally:
        running.stop(signal.SIGKILL)


def test_the_hands_arrive_apart_and_the_take_is_split(recorder, piano, webcam, tmp_path):
    webcam.began = time.perf_counter()
    piano.play(APART, webcam.began)
    time.sleep(0.5)

    status, said = recorder.stop()

    channels = np.where(APART.hand == "R", 0, 1)[np.lexsort((APART.pitch, APART.onset))]
    live = np.array([status & 15 for status, _, _ in piano.heard if status >> 4 == 9])
    assert status == 0
    assert np.mean(live == channels) > 0.9
    saved = hands2midi.read_notes(tmp_path / "notes.csv")
    assert sorted(zip(saved.pitch, saved.hand, strict=True)) == sorted(
        zip(APART.pitch, APART.hand, strict=True)
    )
    assert len(struck(tmp_path / "take-split.mid")) == len(APART)
    assert float(said.split("The camera was ")[1].split()[0]) == pytest.approx(LATE_S, abs=0.15)


def test_no_note_or_pedal_hangs_at_the_end(recorder, piano):
    piano.send(0xB0, 64, 127)
    piano.send(0x90, 84, 70)
    until(lambda: len(piano.heard) == 3)

    assert recorder.stop(signal.SIGTERM)[0] == 0

    assert piano.heard[3:] == [(0x80, 84, 64), (0xB0, 64, 0), (0xB1, 64, 0)]


def test_a_killed_take_opens_in_split(recorder, piano, webcam, tmp_path):
    webcam.began = time.perf_counter()
    piano.play(APART, webcam.began)
    time.sleep(1)

    recorder.stop(signal.SIGKILL)

    result = hands2midi.split(tmp_path / "take.mp4", tmp_path / "take.mid")
    assert len(result.notes) == len(APART)
    assert Video(tmp_path / "take.mp4").duration_s > result.notes.onset.max()


def test_the_take_outlives_its_camera_and_its_keyboard(recorder, piano, webcam, tmp_path):
    webcam.working = False
    recorder.wait_for("The camera stopped")
    piano.send(0x90, 84, 70)
    until(lambda: piano.heard)
    piano.unplug()
    recorder.wait_for("The keyboard was unplugged")
    until(lambda: piano.heard[-1] == (0x80, 84, 64))
    piano.plug_in()
    webcam.working = True
    recorder.wait_for("The keyboard is back")
    recorder.wait_for("The camera is back")
    piano.send(0x90, 40, 70)
    until(lambda: len(piano.heard) == 3)

    assert recorder.stop()[0] == 0

    assert hands2midi.read_notes(tmp_path / "take-split.mid").pitch.tolist() == [84, 40]


def test_a_full_disk_ends_only_the_video(piano, webcam, tmp_path, monkeypatch):
    monkeypatch.setattr("hands2midi.live.files.SPARE_BYTES", 2**62)
    stop = threading.Event()

    def tell(sentence):
        if sentence.startswith("Ready"):
            piano.send(0x90, 60, 70)
            until(lambda: piano.heard)
            stop.set()

    result = hands2midi.record(
        tmp_path / "take", camera=webcam.url, out_port="synth", stop=stop, tell=tell
    )

    assert result.notes.pitch.tolist() == [60]
    assert "the disk is full" in result.warnings[0]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("-o old", "old.mid exists, and a take is never overwritten"),
        ("-o new -o new.mp4", "new.mp4 is named for two outputs"),
        ("-o new --port organ", 'No MIDI port is named "organ". There are: "piano:out"'),
        ("-o new --camera old.mid", "neither a number from --list nor an address"),
        ("-o new", "cannot be read"),
    ],
)
def test_a_start_that_cannot_work_leaves_no_file(piano, webcam, cli, tmp_path, words, said):
    (tmp_path / "old.mid").write_text("earlier")
    webcam.working = False

    done = cli("record", "--camera", webcam.url, *words.split())

    assert done.returncode == 1
    assert said in done.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old.mid": "earlier"}


def test_the_devices_are_listed(piano, cli):
    done = cli("record", "--list")

    assert done.stderr == ""
    assert done.stdout.index("piano:out") < done.stdout.index("synth:in")
