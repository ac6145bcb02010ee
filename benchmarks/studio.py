"""Time the studio with 28,000 notes in Chromium: python benchmarks/studio.py DATA"""

import shutil
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright
from truth import joined

from hands2midi.media.tables import notes_csv

sys.path += [str(Path(__file__).parents[1] / "tests")]
from studio_pages import said, serving, view

SCROLL = """async roll => {
  const began = performance.now();
  for (let frame = 0; frame < 300; frame++) {
    roll.dispatchEvent(new WheelEvent("wheel", { deltaY: 120, bubbles: true, cancelable: true }));
    await new Promise(requestAnimationFrame);
  }
  return 300000 / (performance.now() - began);
}"""


def edit_s(page: Page) -> float:
    page.locator("#pages").press("ArrowRight")
    said(page, " hand")
    began = time.perf_counter()
    page.keyboard.press("ArrowUp")
    page.locator("#status", has_text="Mended").wait_for(timeout=300_000)
    return time.perf_counter() - began


def main(data: Path, scratch: Path) -> None:
    notes = joined(sorted((data / "piano").glob("*.mid")))[:28_000]
    (path := scratch / "long.csv").write_bytes(notes_csv(notes))
    with serving(scratch / "work", path) as address, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        began = time.perf_counter()
        page.goto(address)
        said(page, "Go on to Review")
        print(f"Opening: {time.perf_counter() - began:.2f} s")
        view(page, "Review")
        print(f"Scrolling: {page.locator('#roll').evaluate(SCROLL):.0f} frames a second")
        page.locator("#roll").press("n")
        began = time.perf_counter()
        page.keyboard.press("l")
        said(page, "Saved")
        print(f"A correction: {time.perf_counter() - began:.2f} s")
        view(page, "Score")
        said(page, "Engraved")
        print(f"An edit of the whole score: {edit_s(page):.2f} s")
        page.get_by_label("To", exact=True).fill("60")
        page.keyboard.press("Tab")
        said(page, "Engraved")
        print(f"An edit of its first minute: {edit_s(page):.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]), Path(folder))
