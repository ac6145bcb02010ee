"""Random quick actions, reloads and a second tab. What is downloaded must be what is shown."""

import csv
import io
import random
import re
from functools import partial

import pytest
from pieces import eventually, struck
from playwright.sync_api import expect
from scores import export
from studio_pages import button, downloaded, press, settled
from tunes import MARCH

import hands2midi

KEYS = [*["ArrowRight"] * 4, "Shift+ArrowRight", "PageDown", "Home", "End", "ArrowUp", "ArrowDown"]
KEYS += ["Delete", "Delete", "Control+z", "Control+y", *"alrm40ewx[],.b"]
# Bar by bar: each head's glyph, accidental and height on its staff; the rests; and the fingers.
ENGRAVING = """svg => {
  const parsed = svg && new DOMParser().parseFromString(svg, "image/svg+xml");
  const root = parsed || document.getElementById("lines");
  const all = (parent, selector) => [...parent.querySelectorAll(selector)];
  const glyph = use => use.getAttribute("xlink:href").slice(1, 5);
  const numbers = text => text.match(/-?[0-9.]+/g).map(Number);
  return all(root, ".measure").map(measure => all(measure, ".staff").map(staff => {
    const top = numbers(staff.querySelector("path").getAttribute("d"))[1];
    const height = use => numbers(use.getAttribute("transform"))[1] - top;
    const heads = all(staff, ".notehead use").map(use => [glyph(use), height(use)]);
    return [heads, all(staff, ".note .accid use, .rest use").map(glyph)];
  }).concat(all(measure, ".fing").map(finger => finger.textContent.trim())));
}"""
# What is said of each note, from the first to the last.
WALK = """() => {
  const [told, status] = [[], document.getElementById("status")];
  const music = document.getElementById("music");
  const press = key => music.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  for (press("Home"); !status.textContent.includes("no further"); press("ArrowRight"))
    told.push(status.textContent);
  return told;
}"""
TOLD = re.compile(r"bar (\d+), .*?([A-G])((?: double)?(?: sharp| flat)?) (\d),.*?(left|right) hand")
STEPS = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
SIGNS = {"": 0, " sharp": 1, " flat": -1, " double sharp": 2, " double flat": -2}


def told(page):
    """The bar, the pitch and the channel of each note, as a screen reader hears them."""
    for words in page.evaluate(WALK):
        bar, letter, sign, octave, hand = TOLD.match(words).groups()
        pitch = 12 * (int(octave) + 1) + STEPS[letter] + SIGNS[sign]
        yield int(bar), pitch, 2 if hand == "left" else 1


def opens_with(page, printed):
    bars = page.locator("#lines .line:nth-child(-n+2) .measure").count()
    return bars > 2 and page.evaluate(ENGRAVING, "")[:bars] == printed[:bars]


def act(rng, page):
    dice = rng.random()
    if dice < 0.04:
        page.reload()
        expect(page.locator("#take")).to_be_visible()
    elif dice < 0.2:
        page.mouse.click(rng.uniform(100, 850), rng.uniform(160, 600))
    elif dice < 0.28:
        button(page, rng.choice(["Delete", "Higher", "Undo", "Left"])).click(force=True)
    else:
        press(page, rng.choice(KEYS))


# The longer take is laid out by a worker, with passing lines between its layouts.
@pytest.mark.parametrize(("seed", "times"), [(1, 1), (2, 7)])
def test_downloads_and_commands_give_what_both_tabs_show(take, tab, tmp_path, seed, times):
    rows = [(s, at + 64 * n, length, key) for n in range(times) for s, at, length, key in MARCH]
    page, project = take(export(rows, tmp_path / "march.mid", bpm=100))
    pages, rng = [page, tab(page.url)], random.Random(seed)

    for _ in range(12):
        active = rng.choice(pages)
        for _ in range(8):
            act(rng, active)
    for each in pages:
        settled(each)

    # The last word is a setting, so that each tab can be seen to have caught up.
    page.get_by_role("tab", name="Page").click()
    page.locator("#page-settings [name=title]").fill("The end")
    press(page, "Enter")
    for each in pages:
        expect(each.locator("#score-title")).to_have_text("The end")
        settled(each)
    printed = page.evaluate(ENGRAVING, downloaded(page, "score .svg", tmp_path).read_text("utf-8"))
    table = downloaded(page, "score .csv", tmp_path).read_text("utf-8-sig")
    midi = downloaded(page, "split .mid", tmp_path)
    written = sorted((int(r["bar"]), int(r["pitch"])) for r in csv.DictReader(io.StringIO(table)))
    for each in pages:
        notes = list(told(each))
        assert sorted(note[:2] for note in notes) == written
        assert sorted(note[1:] for note in notes) == sorted(note[1:] for note in struck(midi))
        press(each, "Home")
        expect(each.locator("#lines .chosen").first).to_be_in_viewport()
        eventually(
            partial(opens_with, each, printed), "the first lines to be those of the download"
        )
    hands2midi.split(project, outputs=tmp_path / "again.mid")
    assert (tmp_path / "again.mid").read_bytes() == midi.read_bytes()
    assert project.read_text("utf-8").count('"label"') > 10
