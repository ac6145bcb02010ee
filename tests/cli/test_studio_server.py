"""The server as the page uses it, for systems on which the tests have no browser."""

import io
import json
import subprocess
import sys
import time
from urllib.parse import quote
from urllib.request import ProxyHandler, Request, build_opener

import pypdf
import pytest
from pieces import CROSSING

from hands2midi.media.video import Video


@pytest.fixture
def ask(tmp_path):
    command = [sys.executable, "-m", "hands2midi", "studio", "--no-browser", "--folder"]
    with subprocess.Popen([*command, tmp_path / "Estúdio"], stdout=-1, text=True) as server:
        try:
            address, direct = server.stdout.readline().split()[-1], build_opener(ProxyHandler({}))
            yield lambda path, body=None: direct.open(Request(address + path, body)).read()
        finally:
            server.kill()


def finished(ask, action, **form):
    job = json.loads(ask(f"actions/{action}", json.dumps(form).encode()))
    while job["state"] == "running":
        time.sleep(0.1)
        job = json.loads(ask(f"jobs/{job['id']}"))
    assert job["state"] == "done", job["error"]
    return job["result"]


def test_a_take_is_uploaded_split_shown_and_printed(ask, crossing):
    ask(f"files?name={quote('Étude.mp4')}", crossing.video.read_bytes())
    listing = json.loads(ask(f"files?name={quote('Étude.mid')}", crossing.midi.read_bytes()))
    files = {entry["name"]: entry["id"] for entry in listing}

    finished(ask, "split", recording=files["Étude.mp4"], midi=files["Étude.mid"])
    drawing = finished(ask, "engrave", show="piano")["svg"]
    export = finished(ask, "export", kind="score", suffix=".pdf", title="Étude")

    assert b"<title>hands2midi" in ask("")
    assert ask("frames/1.0").startswith(b"\xff\xd8")
    assert drawing.count('class="notehead"') >= len(CROSSING)
    page = pypdf.PdfReader(io.BytesIO(ask(f"downloads/{export['download']}"))).pages[0]
    assert "Étude" in page.extract_text()


def test_the_open_take_is_downloaded_as_a_film(ask, crossing, tmp_path):
    ask("files?name=a.mp4", crossing.video.read_bytes())
    listing = json.loads(ask("files?name=a.mid", crossing.midi.read_bytes()))
    files = {entry["name"]: entry["id"] for entry in listing}
    finished(ask, "split", recording=files["a.mp4"], midi=files["a.mid"])

    form = {"shape": "tall", "score": "on", "from_s": "2", "to_s": "2.5"}
    export = finished(ask, "export", kind="film", suffix=".mp4", **form)

    (path := tmp_path / export["name"]).write_bytes(ask(f"downloads/{export['download']}"))
    assert (path.name, Video(path).size) == ("a-film.mp4", (1080, 1920))
    assert Video(path).duration_s == pytest.approx(0.5, abs=0.05)
