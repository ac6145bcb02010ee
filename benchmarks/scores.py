"""Our pages beside their printed editions: python benchmarks/scores.py DATA [PART...]

The parts are places, actions, lines, given and speed. They read the pieces that are set aside; add
`tuning` for the other half, or `all` for every piece.
"""

import sys
import tempfile
import time
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
from actions import MOST_ACTIONS, actions_needed, first_bar_line, true_pickup, true_tempo
from performances import Printed, is_for_tuning, is_set_aside, learners, performance
from speed import timed
from truth import joined, row

from hands2midi import Notation
from hands2midi.media.tables import notes_csv
from hands2midi.rhythm.timing import DOUBTFUL_BELOW
from hands2midi.sources import Source
from hands2midi.workflows.score.drafting import piano_score
from hands2midi.workflows.score.places import Places
from hands2midi.workflows.score.reader import Reader

PARTS = ("places", "actions", "lines", "given", "speed")
FIGURES = ("places", "bar lines", "meter", "key", "lengths")
SIMULATED = 100
# Points that a true hint may cost before it counts as harm.
HARM = 0.05

# The name of its set, the playing, the printed bars, and the label of each printed note.
Case = tuple[str, Source, Printed, list[dict[str, str]]]


def places(cases: list[Case]) -> None:
    figures, doubted, right = defaultdict(list), [], []
    for name, source, printed, labels in cases:
        page = piano_score(source, Notation())
        ours, rows = Places.of(page.score), printed.rows
        bars = [ours.bars[n] for n in rows]
        verdict = printed.judge(ours.place[rows], [bar.meter for bar in bars])
        length = ours.length[rows] / np.array([bar.meter.length for bar in bars])
        hits = verdict.hits & (length > 0)
        found = verdict.figures | {"places": hits.mean()}
        if labels and labels[0]["key"]:
            keys = zip(bars, labels, strict=True)
            found["key"] = np.mean([(bar.key.fifths - int(n["key"])) % 12 == 0 for bar, n in keys])
        if labels and labels[0]["length"]:
            true = np.array(
                [float(Fraction(n["length"]) / 4 / Fraction(n["meter"])) for n in labels]
            )
            found["lengths"] = np.isclose(true * verdict.scale, length)[length > 0].mean()
        figures[name].append(found)
        if labels:
            doubted.append(page.made.draft.timing.confidence[rows] < DOUBTFUL_BELOW)
            right.append(hits)
    row(["set", "pieces", *FIGURES])
    for name, each in figures.items():
        means = (f"{np.mean([f[k] for f in each]):.1%}" if k in each[0] else "" for k in FIGURES)
        row([name, len(each), *means])
    doubt, hit = np.concatenate(doubted), np.concatenate(right)
    print(
        f"Doubtful bars hold {doubt.mean():.0%} of the real notes, and {doubt[~hit].mean():.0%} of "
        f"those out of place. In the other bars, {hit[~doubt].mean():.0%} are in their place."
    )


def actions(cases: list[Case]) -> None:
    needed = defaultdict(list)
    for name, source, printed, _ in cases:
        needed[name].append(actions_needed(source, printed))
    row(["set", *(f"{count} actions" for count in range(MOST_ACTIONS + 1))])
    for name, counts in needed.items():
        row([name, *(f"{np.mean(np.array(counts) <= n):.0%}" for n in range(MOST_ACTIONS + 1))])


def lines(cases: list[Case]) -> None:
    """What one true bar line does, for the real pieces that need one."""
    found = [first_bar_line(source, printed) for _, source, printed, labels in cases if labels]
    mended, spoiled = np.array([each for each in found if each]).T
    print(
        f"One true bar line mends {mended.mean():.1%} of the notes, and spoils "
        f"{spoiled.mean():.1%}. {(spoiled > mended + HARM).sum()} of {len(mended)} pieces lose "
        f"more than {100 * HARM:.0f} points."
    )


def given(cases: list[Case]) -> None:
    """What the true meter and tempo do, for the real pieces that keep one meter."""
    found = []
    for _, source, printed, labels in cases:
        if labels and len(set(printed.meters)) == 1:
            true = Notation(meter=str(printed.meters[0]), bpm=true_tempo(source, printed))
            hints = (Notation(), true, replace(true, pickup=true_pickup(printed)))
            timings = (Reader().edited(source, said, []).timing for said in hints)
            found.append([printed.judge_timing(timing).figures["places"] for timing in timings])
    free, told, with_pickup = np.array(found).T
    print(
        f"With the true meter and tempo, places go from {free.mean():.1%} to {told.mean():.1%}. "
        f"{(told < free - HARM).sum()} of {len(free)} pieces lose more than {100 * HARM:.0f} "
        f"points, and the worst {100 * (free - told).max():.0f}. With the pickup too, they go to "
        f"{with_pickup.mean():.1%}, and {(with_pickup < free - HARM).sum()} lose so much."
    )


def speed(data: Path, scratch: Path) -> None:
    notes = joined(sorted((data / "piano").glob("*.mid")))
    source, began_s = Source.of(notes[:3000]).with_hands(), time.perf_counter()
    Reader().edited(source, Notation(), [])
    print(f"3000 notes are read in {time.perf_counter() - began_s:.1f} s")
    for count in (3000, 30_000):
        (scratch / "long.csv").write_bytes(notes_csv(notes[:count]))
        took_s, peak_mb = timed("score", scratch / "long.csv", "-o", scratch / "long.pdf")
        print(f"{count} notes to PDF: {took_s:.1f} s, {peak_mb:.0f} MB")


def main(data: Path, words: list[str], scratch: Path) -> None:
    parts = [part for part in PARTS if part in words] or PARTS
    if "speed" in parts:
        speed(data, scratch)
    if parts == ["speed"]:
        return
    chosen = bool if "all" in words else is_for_tuning if "tuning" in words else is_set_aside
    paths = filter(chosen, sorted((data / "pages").glob("*.mid")))
    cases: list[Case] = [(path.name.split("_")[0], *performance(path)) for path in paths]
    cases += [("simulated learner", *each, []) for each in learners(SIMULATED, seed=1)]
    for part in (places, actions, lines, given):
        if part.__name__ in parts:
            part(cases)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]), sys.argv[2:], Path(folder))
