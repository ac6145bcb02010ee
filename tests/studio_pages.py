"""Start the real server, and use its page."""

import json
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from urllib.request import ProxyHandler, Request, build_opener

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

PATIENCE_MS = 120_000
expect.set_options(timeout=PATIENCE_MS)


@contextmanager
def serving(folder, *files):
    """Yields the address. The server must stop cleanly, having complained of nothing."""
    command = [sys.executable, "-m", "hands2midi", "studio", "--no-browser", "--folder", folder]
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen([*command, *files], stdout=-1, stderr=log, text=True) as server,
    ):
        try:
            yield server.stdout.readline().split()[-1]
        finally:
            server.send_signal(signal.SIGINT)
            server.communicate(timeout=120)
            log.seek(0)
            sys.stderr.write(complaints := log.read())
    assert (server.returncode, complaints) == (0, "")


def ask(address, path, form=None):
    request = Request(f"{address}api/{path}", None if form is None else json.dumps(form).encode())
    return json.load(build_opener(ProxyHandler({})).open(request))


def said(page, text):
    expect(page.locator("#status")).to_contain_text(text)


def settled(page):
    """Wait until all is saved, and the lines on view are those of the whole layout."""
    expect(page.locator("#saved")).to_have_text("Saved")
    if page.locator("#score").is_visible():
        expect(page.locator("#lines svg").first).to_be_attached()
        expect(page.locator("#score")).to_have_attribute("aria-busy", "false")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def panel(page, name):
    page.get_by_role("tab", name=name).click()


def head(page, row, pitch):
    """That of a played note."""
    return page.locator(f'[data-note="{128 * row + pitch}"] .notehead').first


def click_on(page, element, **how):
    """In its very middle, whether or not there is ink."""
    box = None
    # Its line may be drawn again at any moment, and the old element then has no box.
    while box is None:
        expect(element).to_be_visible()
        element.scroll_into_view_if_needed()
        box = element.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, **how)


def downloaded(page, choice, folder, **fields):
    button(page, "Download").click()
    page.get_by_label("Format").select_option(choice)
    for label, value in fields.items():
        page.locator(f"#download [name={label}]").fill(value)
    with page.expect_download() as waiting:
        button(page, "Save").click()
    waiting.value.save_as(path := folder / waiting.value.suggested_filename)
    return path


@contextmanager
def held_back(page, pattern):
    """These requests wait until the block ends, as they would on a slow computer."""
    waiting, over = [], []
    page.route(pattern, lambda route: route.continue_() if over else waiting.append(route))
    yield
    over.append(True)
    for route in waiting:
        route.continue_()


def assert_accessible(page):
    assert [(v["id"], v["nodes"][0]["html"]) for v in Axe().run(page).response["violations"]] == []
