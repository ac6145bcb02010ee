import asyncio
import os
from pathlib import PureWindowsPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hands2midi.media.names import plain_name
from hands2midi.studio import uploads
from hands2midi.studio.wording import Wording

DEVICES = {
    "CON",
    "PRN",
    "AUX",
    "NUL",
    *(f"{kind}{n}" for kind in ("COM", "LPT") for n in range(10)),
}


@pytest.mark.parametrize(
    ("name", "plain"),
    [
        ("take <2>.mp4", "take _2_.mp4"),
        ("Aux.svg", "_Aux.svg"),
        ("con .take.mid", "_con .take.mid"),
        ("COM1", "_COM1"),
        ("con brio.mid", "con brio.mid"),
        ("..\\up.mid. ", "_up.mid"),
        ("Étude 練習.mid", "Étude 練習.mid"),
    ],
)
def test_names_that_windows_refuses_are_mended(name, plain):
    assert plain_name(name) == plain


@given(
    st.lists(st.sampled_from([*sorted(DEVICES), ".", " ", "<", "?", "é" * 80, "\ud800", "x", "\\"]))
)
def test_any_name_becomes_one_that_every_system_takes(pieces):
    name = plain_name("".join(pieces))

    assert PureWindowsPath(name).name == name
    assert 0 < len(name.encode()) < 255
    assert not set(name) & set('<>:"/\\|?*')
    assert name[0] != "."
    assert name[-1] not in ". "
    assert name.split(".")[0].rstrip().upper() not in DEVICES


def test_an_upload_that_is_in_use_is_deleted_at_the_next_start(tmp_path, monkeypatch):
    async def chunks():
        yield b"picture"

    def in_use(*_, **__):
        raise PermissionError

    files = uploads.Uploads(tmp_path, [], Wording())
    asyncio.run(files.receive("take.mp4", chunks()))
    (upload,) = files.listing()
    with monkeypatch.context() as windows:
        windows.setattr(os, "unlink", in_use)
        files.forget(upload["id"])
    files.close()
    assert files.listing() == []
    assert list(tmp_path.rglob("take.mp4"))

    again = uploads.Uploads(tmp_path, [], Wording())
    again.close()

    assert again.listing() == []
    assert not list(tmp_path.rglob("take.mp4"))
