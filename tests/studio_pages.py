"""Start the real server, and use its page."""

import signal
import subprocess
import sys
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

expect.set_options(timeout=90_000)


@contextmanager
def serving(folder, *files):
    command = [sys.executable, "-m", "hands2midi", "studio", "--no-browser", "--folder", folder]
    with subprocess.Popen([*command, *files], stdout=-1, stderr=-1, text=True) as server:
        try:
            yield server.stdout.readline().split()[-1]
        finally:
            server.send_signal(signal.SIGINT)
            complaints = server.communicate(timeout=60)[1]
    assert (server.returncode, complaints) == (0, "")


def split(page):
    page.get_by_role("button", name="Split", exact=True).click()
    said(page, "Go on to Review")


def said(page, text):
    expect(page.locator("#status")).to_contain_text(text)


def view(page, name):
    page.get_by_role("tab", name=name).click()


def downloaded(page, button, tmp_path):
    with page.expect_download() as waiting:
        page.get_by_role("button", name=button, exact=True).click()
    waiting.value.save_as(path := tmp_path / waiting.value.suggested_filename)
    return path


def assert_accessible(page):
    assert [(v["id"], v["nodes"][0]["html"]) for v in Axe().run(page).response["violations"]] == []
