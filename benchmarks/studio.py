"""Time the studio with 28,000 notes in Chromium: python benchmarks/studio.py DATA [PROJECT]

PROJECT keeps the long take between runs. Beside each time stand the processor times of the server
(on Linux) and of the page's own thread, which depend less on what else the machine is doing.
"""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

import hands2midi
from hands2midi.midi.parts import sustain_s
from hands2midi.midi.performance import performance_of
from hands2midi.midi.smf import serialise
from hands2midi.sources import read_any

sys.path += [str(Path(__file__).parents[1] / "tests")]
from studio_pages import ask, press, serving, settled

NOTES = 28_000
# Seconds from a key's press until the selected note's line has been replaced and painted.
EDIT = """key => new Promise(resolve => {
  const line = document.querySelector(".chosen").closest(".line"), began = performance.now();
  new MutationObserver((_, watching) => {
    watching.disconnect();
    requestAnimationFrame(() => resolve((performance.now() - began) / 1000));
  }).observe(line, { childList: true });
  document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
})"""
SCROLL = """async roll => {
  const began = performance.now();
  for (let frame = 0; frame < 300; frame++) {
    roll.dispatchEvent(new WheelEvent("wheel", { deltaY: 120, bubbles: true, cancelable: true }));
    await new Promise(requestAnimationFrame);
  }
  return 300000 / (performance.now() - began);
}"""


def make_take(data: Path, project: Path) -> None:
    """Real performances end to end, with their touch and their pedal."""
    columns, pedals, start_s = [], [], 0.0
    for path in sorted((data / "piano").glob("*.mid")):
        notes = (played := read_any(path)).notes
        columns.append([notes.onset + start_s, notes.offset + start_s, notes.pitch, notes.velocity])
        pedals.append(sustain_s(played).clip(max=notes.offset.max()) + start_s)
        start_s += notes.offset.max()
    onset, offset, pitch, velocity = np.hstack(columns)[:, :NOTES]
    notes, pedal_s = hands2midi.Notes.of(onset, offset, pitch, velocity=velocity), np.vstack(pedals)
    played = performance_of(notes, pedal_s[pedal_s[:, 1] < offset.max()])
    (midi := project.with_suffix(".mid")).write_bytes(serialise(played.file))
    hands2midi.split(midi, outputs=project, notation=hands2midi.Notation(clean=True, fingers="all"))


def server_s() -> float:
    """The processor time of this process's Python child, on Linux; otherwise NaN."""
    with suppress(OSError):
        for child in Path(f"/proc/self/task/{os.getpid()}/children").read_text().split():
            if b"studio" in Path(f"/proc/{child}/cmdline").read_bytes():
                user, system = Path(f"/proc/{child}/stat").read_text().split()[13:15]
                return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")
    return float("nan")


def timed(page: Page) -> Callable[..., None]:
    """Returns a function that times each of some runs, and prints their medians."""
    browser = page.context.new_cdp_session(page)
    browser.send("Performance.enable", {"timeDomain": "threadTicks"})

    def clocks() -> np.ndarray:
        metrics = {m["name"]: m["value"] for m in browser.send("Performance.getMetrics")["metrics"]}
        return np.array([time.perf_counter(), server_s(), metrics["ThreadTime"]])

    def report(what: str, runs: list[Callable[[], float | None]], then: Callable[[], None]) -> None:
        times = []
        for run in runs:
            before, own_s = clocks(), run()
            wall_s, *spent_s = clocks() - before
            times.append((own_s or wall_s, *spent_s))
            then()
        print(
            "{}: {:.2f} s; server {:.2f} s, page {:.2f} s".format(what, *np.median(times, axis=0))
        )

    return report


def measure(page: Page, address: str) -> None:
    page.goto(address)
    page.locator("#projects img").wait_for()
    report = timed(page)
    key = ask(address, "library")["projects"][0]["id"]

    def opening() -> None:
        page.evaluate(f"location.hash = '#/project/{key}'")
        page.locator("#take:visible #lines svg").first.wait_for()

    def leave() -> None:
        settled(page)
        page.evaluate("location.hash = '#/'")
        page.locator("#library").wait_for()

    report("Opening it after a restart", [opening], leave)
    report("Opening it again", [opening] * 3, leave)
    opening()
    page.get_by_label("Bars, from").fill("1000")
    press(page, "Enter", "PageDown")

    def step_on() -> None:
        press(page, "ArrowRight", "ArrowRight", "ArrowRight")
        page.locator(".chosen").first.wait_for()
        page.wait_for_timeout(300)

    step_on()
    for what, keys in (
        ("An edit of a note", ["ArrowUp", "Delete", "ArrowDown", "x", "a"] * 2),
        ("A correction of a hand", "mmm"),
        ("A new bar line", "bbb"),
    ):
        report(what, [lambda key=key: page.evaluate(EDIT, key) for key in keys], step_on)
    report("The whole layout after that, in a worker", [lambda: settled(page)], lambda: None)
    press(page, "o")
    print(f"Scrolling the roll: {page.locator('#roll').evaluate(SCROLL):.0f} frames a second")


def main(data: Path, project: Path, scratch: Path) -> None:
    if not project.exists():
        make_take(data, project)
    (folder := scratch / "work" / "projects").mkdir(parents=True)
    for path in (project, project.with_suffix(".mid")):
        shutil.copy(path, folder)
    with serving(folder.parent) as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        measure(browser.new_page(viewport={"width": 1280, "height": 720}), address)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        kept = Path(sys.argv[2]) if sys.argv[2:] else Path(temporary, "long.hands2midi")
        main(Path(sys.argv[1]), kept, Path(temporary))
