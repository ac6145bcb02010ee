import secrets
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright
from scores import export
from studio_pages import PATIENCE_MS, ask, serving, settled
from tunes import MARCH

import hands2midi


@dataclass
class Running:
    address: str
    folder: Path


@pytest.fixture(scope="module")
def browser(program):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program("chromium"))


@pytest.fixture(scope="session")
def studio(tmp_path_factory):
    """One server for all tests that do not restart it."""
    folder = tmp_path_factory.mktemp("studio")
    with pytest.MonkeyPatch.context() as patch, ExitStack() as running:
        patch.setenv("HANDS2MIDI_CACHE", str(tmp_path_factory.mktemp("studio cache")))
        address = running.enter_context(serving(folder))
        patch.undo()
        yield Running(address, folder)


@pytest.fixture
def tab(browser):
    """Opens an address. Nothing may fail in the page, or be fetched from elsewhere."""
    faults = []
    with ExitStack() as opened:

        def visit(address, size=(1280, 720), **how):
            viewport = dict(zip(("width", "height"), size, strict=True))
            page = opened.enter_context(browser.new_page(viewport=viewport, **how))
            page.set_default_timeout(PATIENCE_MS)
            page.on("pageerror", faults.append)
            ours = (address.partition("#")[0], "data:", "blob:")
            page.on("request", lambda r: r.url.startswith(ours) or faults.append(r.url))
            page.goto(address)
            expect(page.locator(".view:visible")).to_have_count(1)
            return page

        yield visit
    assert faults == []


@pytest.fixture
def take(studio, tab, tmp_path):
    """Makes a project of some files, or of a march, and opens it. Returns the page and the file."""

    def opened(*files, size=(1280, 720), **settings):
        files = files or [export(MARCH, tmp_path / "march.mid", bpm=100)]
        path = studio.folder / "projects" / f"{secrets.token_hex(4)}.hands2midi"
        before = {card["id"] for card in ask(studio.address, "library")["projects"]}
        hands2midi.split(*files, outputs=path, notation=hands2midi.Notation(**settings))
        (key,) = {card["id"] for card in ask(studio.address, "library")["projects"]} - before
        settled(page := tab(f"{studio.address}#/project/{key}", size))
        return page, path

    return opened
