"""Fingers and strings beside those of editors and players: python benchmarks/fingering.py DATA"""

import sys
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
from truth import joined, table

import hands2midi
from hands2midi import Instrument, Notes
from hands2midi.fingering.fretted.hand import FrettingHand
from hands2midi.fingering.fretted.instruments import PRESETS
from hands2midi.fingering.fretted.poses import Poser
from hands2midi.fingering.profile import Hand


def piano(data: Path) -> None:
    rates, count, spent_s = [], 0, 0.0
    for path in sorted((data / "fingering").glob("mutopia*.csv")):
        truth, began = hands2midi.read_notes(path), time.perf_counter()
        found = hands2midi.finger(truth.with_columns(finger=0)).notes
        count, spent_s = count + len(truth), spent_s + time.perf_counter() - began
        rates.append((found.finger == truth.finger)[truth.finger > 0].mean())
    print(f"Piano: {np.mean(rates):.1%} of printed fingers, {count / spent_s:,.0f} notes a second")


def fretted(data: Path) -> None:
    hits, work = defaultdict(list), defaultdict(lambda: np.zeros(2))
    for folder in (data / "tab", data / "more/guitar-fingers"):
        for about in table(folder / "index.csv"):
            rows = sorted(table(folder / f"{about['name']}.csv"), key=lambda r: float(r["onset"]))
            onset, offset, pitch, string, finger = (
                np.array([row[name] or -1 for row in rows], float)
                for name in ("onset", "offset", "pitch", "string", "finger")
            )
            kind, tuning = about["source"], tuple(map(int, about["tuning"].split()))
            instrument = Instrument("lute" if kind == "lute" else "guitar", tuning)
            began = time.perf_counter()
            found = hands2midi.tab(Notes.of(onset, offset, pitch), instrument=instrument).notes
            work[kind] += len(rows), time.perf_counter() - began
            own, true = (found.finger, finger) if kind == "mutopia" else (found.string, string)
            hits[kind] += list((own == true)[true >= 0])
    for kind, (count, spent_s) in work.items():
        print(f"{kind}: {np.mean(hits[kind]):.1%}, {count / spent_s:,.0f} notes a second")


def solvers(data: Path) -> None:
    """On the accompaniments, joined end to end."""
    notes = joined(sorted((data / "tab").glob("*comp.mid")))
    for solver, count in (("exact", 1500), ("exact", 6000), ("genetic", 1500)):
        began = time.perf_counter()
        result = hands2midi.tab(notes[:count], solver=solver)
        print(
            f"{solver}, {count} notes: cost {result.costs[0]}, {time.perf_counter() - began:.2f} s"
        )


def shapes(data: Path) -> None:
    for name in ("guitar", "ukulele"):
        rows = [row for row in table(data / "train/tab/shapes.csv") if row["instrument"] == name]
        frets = np.array([row["frets"].split() for row in rows], int)
        held = Poser(PRESETS[name], FrettingHand(Hand())).poses(frets).shape
        print(f"{name}: holds {len(set(held)) + (frets.max(1) == 0).sum()} of {len(rows)} shapes")


if __name__ == "__main__":
    for part in (piano, fretted, solvers, shapes):
        part(Path(sys.argv[1]))
