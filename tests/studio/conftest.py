from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright
from studio_pages import said, serving, view


@pytest.fixture(scope="module")
def browser(program):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program("chromium"))


@pytest.fixture
def studio(browser, tmp_path):
    """Opens the page on a new server. Nothing may fail in it, or be fetched from elsewhere."""
    faults = []
    with ExitStack() as running:

        def start(*files):
            running.close()
            address = running.enter_context(serving(tmp_path / "work", *files))
            page = running.enter_context(browser.new_page(viewport={"width": 1360, "height": 860}))
            page.set_default_timeout(90_000)
            page.on("pageerror", faults.append)
            ours = (address, "data:", "blob:")
            page.on("request", lambda r: r.url.startswith(ours) or faults.append(r.url))
            page.goto(address)
            if files:  # They are split by themselves.
                said(page, "Go on to Review")
                expect(page.locator("#review")).to_be_visible()
                view(page, "Open")
            expect(page.locator("#open")).to_be_visible()
            return page

        yield start
    assert faults == []
