"""Which Python `run` sets up with, among stand-ins that only say their version."""

import runpy
import shutil
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")


@pytest.fixture
def chosen(tmp_path, monkeypatch):
    find_python = runpy.run_path(Path(__file__).parents[1] / "bootstrap.py")["find_python"]
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("PYTHON", raising=False)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python3"))

    def choose(programs):
        for name, version in programs.items():
            (tmp_path / name).write_text(f"#!/bin/sh\necho '{version}'\n")
            (tmp_path / name).chmod(0o755)
        return find_python()[0]

    return choose


@pytest.mark.parametrize(
    ("programs", "best"),
    [
        ({"python3": "3.15", "python3.14": "3.14"}, "python3.14"),
        ({"python3": "3.13", "python3.15": "3.15"}, "python3.15"),
        ({"python3": "3.14 (no wheels)", "python3.15": "3.15"}, "python3.15"),
        ({"python3": "3.16", "uv": ""}, "uv"),
    ],
)
def test_a_python_that_works_is_preferred(chosen, programs, best):
    assert chosen(programs) == best


def test_without_one_it_says_what_there_is_and_what_to_install(chosen):
    with pytest.raises(SystemExit, match=r"has only 3\.9\. Install Python 3\.14"):
        chosen({"python3": "3.9"})


def test_a_named_python_is_never_silently_replaced(chosen, monkeypatch):
    monkeypatch.setenv("PYTHON", "old")

    with pytest.raises(SystemExit, match=r"PYTHON=old is Python 3\.9"):
        chosen({"python3": "3.14", "old": "3.9"})


@pytest.mark.parametrize(("version", "kept"), [("3.11", False), ("3.14", True), ("3.15", True)])
def test_an_environment_on_a_python_that_is_too_old_is_not_kept(tmp_path, version, kept):
    python = tmp_path / ".venv/bin/python"
    python.parent.mkdir(parents=True)
    python.write_text(f"#!/bin/sh\necho {version}\n")
    python.chmod(0o755)
    launcher = shutil.copy(Path(__file__).parents[1] / "bootstrap.py", tmp_path)

    assert runpy.run_path(launcher)["venv_is_usable"]() == kept
