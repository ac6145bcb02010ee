import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings
from pieces import CROSSING, save_midi

from hands2midi import Sync
from hands2midi.simulation.filming import Camera, Take

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
SMALL = Camera(size=(640, 360), fps=20)


@dataclass
class Filmed:
    video: Path
    midi: Path
    take: Take


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("HANDS2MIDI_CACHE", str(folder))
    return folder


@pytest.fixture(scope="session")
def render_take(tmp_path_factory):
    def render(notes, *, camera=SMALL, sync=None, sound=False, duration_s=None, **scene):
        folder = tmp_path_factory.mktemp("take")
        take = Take(notes, camera, sync or Sync(0.8), **scene)
        take.write(folder / "take.mp4", sound=sound, duration_s=duration_s)
        return Filmed(folder / "take.mp4", save_midi(notes, folder / "take.mid"), take)

    return render


@pytest.fixture(scope="session")
def crossing(render_take):
    """A silent take of CROSSING that starts 0.8 s before its MIDI. Do not write beside it."""
    return render_take(CROSSING)


@pytest.fixture
def own_crossing(crossing, tmp_path):
    video, midi = (Path(shutil.copy(path, tmp_path)) for path in (crossing.video, crossing.midi))
    return Filmed(video, midi, crossing.take)


@pytest.fixture(scope="session")
def program():
    def find(name):
        if path := shutil.which(name):
            return path
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            f"needs {name}; install it to run this"
        )
        return None

    return find


@pytest.fixture
def ffmpeg(program):
    path = program("ffmpeg")
    return lambda *words: subprocess.run([path, "-v", "error", "-y", *map(str, words)], check=True)


@pytest.fixture
def cli(tmp_path):
    def run(*words, **environment):
        shown = ("-W", "default::DeprecationWarning")
        command = [sys.executable, *shown, "-m", "hands2midi", *map(str, words)]
        done = subprocess.run(
            command,
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            text=True,
        )
        assert "Traceback" not in done.stderr
        assert not re.search(r"hands2midi\S*\.py:\d+: \w*Deprecat", done.stderr)
        return done

    return run


@pytest.fixture(scope="session")
def jack(program):
    from devices import jack_server

    with jack_server(program):
        yield


@pytest.fixture
def piano(jack):
    from devices import Piano

    instrument = Piano()
    yield instrument
    instrument.close()


@pytest.fixture
def xml(tmp_path):
    return tmp_path / "out.musicxml"
