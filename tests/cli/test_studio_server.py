"""The routes of the first releases, which need no browser."""

import io
import json
import subprocess
import sys
import time
from urllib.parse import quote
from urllib.request import ProxyHandler, Request, build_opener

import pypdf
import pytest
from pieces import APART, CROSSING, save_midi

import hands2midi
from hands2midi.media.video import Video


@pytest.fixture
def ask(tmp_path):
    command = [sys.executable, "-m", "hands2midi", "studio", "--no-browser", "--folder"]
    with subprocess.Popen([*command, tmp_path / "Estúdio"], stdout=-1, text=True) as server:
        try:
            address, direct = server.stdout.readline().split()[-1], build_opener(ProxyHandler({}))
            yield lambda path, body=None, **how: direct.open(
                Request(address + path, body, **how)
            ).read()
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


def test_whole_lists_of_corrections_and_edits_and_one_drawing_are_still_taken(ask, tmp_path):
    (entry,) = json.loads(
        ask("files?name=a.mid", save_midi(APART, tmp_path / "a.mid").read_bytes())
    )
    take = finished(ask, "split", midi=entry["id"])["take"]
    edit = {"kind": "delete", "onset": APART.onset[1], "pitch": int(APART.pitch[1])}
    stroke = {"tool": "pen", "width": 6, "points": [[20, 100], [620, 100]]}
    drawing = {"version": 1, "width": 900, "layers": [{"name": "Flute", "strokes": [stroke]}]}

    for route, form in [
        ("corrections", {"rows": [[0, "R", 4], [2, "L", 1]]}),
        ("corrections", {"rows": [[0, "R", 4]]}),
        ("edits", {"edits": [edit, edit]}),
        ("edits", {"edits": [edit]}),
        ("drawing", drawing),
    ]:
        ask(route, json.dumps(form | {"take": take["id"]}).encode(), method="PUT")

    take = json.loads(ask("state"))["take"]
    assert (take["corrections"], take["edits"]) == ([[0, "R", 4]], [edit])
    assert hands2midi.read_notes(take["correctionsFile"]).finger.tolist() == [4]
    assert len(finished(ask, "read", meter="3/4")["notes"]["bar"]) == len(APART) - 1
    assert 'class="tabGrp"' in finished(ask, "engrave", show="guitar", to_s=2)["svg"]
    assert json.loads(ask("drawing")) == drawing
    assert finished(ask, "sketch", drawing=drawing)["voices"][0]["name"] == "Flute"
    assert finished(ask, "export", kind="sketch", suffix=".txt", drawing=drawing)["download"]
