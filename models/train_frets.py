"""Fit the habits of fretting hands: python models/train_frets.py DATA/train/tab"""

import argparse
import csv
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from fitting import descend, surprise

from hands2midi.arrays import Floats, Ints
from hands2midi.fingering.fretted.habits import FARTHEST, HOLDING, MOVING, rows_of
from hands2midi.fingering.fretted.instruments import PRESETS
from hands2midi.fingering.fretted.neck_lattice import FretLattice
from hands2midi.fingering.fretted.playable_chords import Arranger
from hands2midi.fingering.fretted.states import Repertoire
from hands2midi.fingering.profile import Hand
from hands2midi.notes import Notes

OUTPUT = Path(__file__).parents[1] / "hands2midi/fingering/fretted/habits.npz"
SIZES = sum(HOLDING.values()), sum(MOVING.values())
EXCERPT = 60
# Players shift on a whim. A suggestion should not, so each half fret in a melody costs this more.
STEADINESS = 0.7
# The chord book's first shape of each of these is the one that everybody learns.
COMMON = ("major", "minor", "7", "m7", "maj7", "dim", "aug", "dim7", "sus2", "sus4", "6", "9")


@cache
def repertoire(tuning: tuple[int, ...]) -> Repertoire:
    return Repertoire(replace(PRESETS["guitar"], tuning=tuning), Hand())


def tables(weights: Floats) -> dict[str, Floats]:
    return dict(
        zip(("holding", "moving"), np.split(weights.reshape(-1, 4), SIZES[:1]), strict=True)
    )


def prior() -> tuple[Floats, Floats]:
    """Before any data, travel is dear, more so in a hurry, and so is cutting a held note."""
    start, spread = np.zeros(4 * sum(SIZES)), np.tile([0.35, 0.2, 0.2, 0.35], sum(SIZES))
    moving = tables(start)["moving"]
    travel = np.tile(np.arange(FARTHEST + 1), 3)
    moving[rows_of("travel"), :3] = np.outer(travel**0.7, [0.8, 0, 0.3])
    moving[rows_of("cut"), 0] = 7 * np.arange(7)
    for table in tables(spread).values():
        table[0] = 0
    return start, spread


class Example:
    """Some steps of a piece. Strings count from 1; a finger is 0 if open, and -1 if unknown."""

    def __init__(self, lattice: FretLattice, steps: range, string: Ints, finger: Ints) -> None:
        self._lattice, self._steps, self._wrong = lattice, steps, []
        for step in (lattice.steps[n] for n in steps):
            rows, states = list(step.rows), step.states
            fingers = np.take_along_axis(states.fingers, states.strings, 1)
            wrong = (states.strings + 1 != string[rows]) & (string[rows] > 0)
            wrong |= (fingers != finger[rows]) & (finger[rows] >= 0) & np.isin(rows, [*step.struck])
            self._wrong.append(wrong.sum(1))

    def slope(self, weights: Floats) -> Floats:
        lattice, steps, slope = self._lattice, self._steps, np.zeros_like(weights)
        rows = {
            "holding": [lattice.holding_rows(n) for n in steps],
            "moving": [np.array(lattice.moving_rows(n)) for n in steps[1:]],
        }
        weighed = {"holding": lattice.for_holding[steps], "moving": lattice.for_moving[steps[1:]]}
        holding, moving = (
            [(table @ w)[own].sum(0) for own, w in zip(rows[name], weighed[name], strict=True)]
            for name, table in tables(weights).items()
        )
        holding = [
            h + lattice.given[lattice.steps[n].states] for h, n in zip(holding, steps, strict=True)
        ]
        slopes = surprise(holding, moving, self._wrong)
        for (name, table), by_step in zip(tables(slope).items(), slopes, strict=True):
            counts = [
                np.bincount(own.ravel(), np.tile(found.ravel(), len(own)), len(table))
                for own, found in zip(rows[name], by_step, strict=True)
            ]
            table += np.reshape(counts, (-1, len(table))).T @ weighed[name]
        return slope


def examples(
    notes: Notes, tuning: tuple[int, ...], string: Ints, finger: Ints
) -> Iterator[Example]:
    steps = Arranger(notes, repertoire(tuning), ornaments={}, octaves=False).steps
    if steps:
        lattice = FretLattice(steps, notes, repertoire(tuning).neck, tables(prior()[0]))
        for start in range(0, len(steps), EXCERPT):
            yield Example(lattice, range(start, min(start + EXCERPT, len(steps))), string, finger)


def table(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def pieces(folder: Path) -> Iterator[Example]:
    for about in table(folder / "index.csv"):
        rows = sorted(table(folder / f"{about['name']}.csv"), key=lambda row: float(row["onset"]))
        onset, offset, pitch, string, finger = (
            np.array([row[name] or -1 for row in rows], float)
            for name in ("onset", "offset", "pitch", "string", "finger")
        )
        tuning = tuple(map(int, about["tuning"].split()))
        yield from examples(Notes.of(onset, offset, pitch), tuning, string, finger)


def chord_book(folder: Path) -> Iterator[Example]:
    seen = set()
    for row in table(folder / "shapes.csv"):
        tuning, frets, fingers = (
            np.array(row[c].split(), int) for c in ("tuning", "frets", "fingers")
        )
        if row["instrument"] == "guitar" and row["chord"].split(":")[1] in COMMON:
            on = np.flatnonzero(frets >= 0)
            chord = Notes.of(np.zeros(len(on)), 1, (tuning + frets)[on])
            yield from list(examples(chord, tuple(tuning.tolist()), on + 1, fingers[on])) * (
                1 if row["chord"] in seen else 3
            )
            seen.add(row["chord"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--weights", type=Path, default=OUTPUT)
    args = parser.parse_args()
    weights = descend(
        *prior(),
        lambda weights, example: example.slope(weights),
        [*pieces(args.folder), *chord_book(args.folder)],
        epochs=4,
        rate=0.3,
    )
    in_a_line = tables(weights)["moving"][rows_of("travel")][-FARTHEST - 1 :]
    in_a_line[:, 0] += STEADINESS * np.arange(FARTHEST + 1).clip(0, 8)
    np.savez_compressed(
        args.weights, **{k: v.astype(np.float16) for k, v in tables(weights).items()}
    )


if __name__ == "__main__":
    main()
