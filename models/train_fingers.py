"""Fit the prices of piano fingering. See piano-fingers.md."""

import argparse
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import numpy as np
from corpus.loading import Corpus
from fingered_music import fingered_passages, scales, teaching_and_concert_pieces
from fitting import descend, surprise

from hands2midi.arrays import Floats
from hands2midi.fingering.piano.costs import BY_INTERVAL, WIDEST
from hands2midi.fingering.piano.fingers import PianoLattice, chord_pairs
from hands2midi.fingering.piano.spans import SPANS
from hands2midi.fingering.profile import Hand
from hands2midi.notes import Notes

AROUND = [f"{side}_{way}" for side in ("above", "below") for way in ("behind", "ahead")]
SHAPES = (
    dict.fromkeys(BY_INTERVAL, (2 * WIDEST + 1, 5, 5))
    | {"colours": (16, 5, 5), "step": (60, 5, 5)}
    | {"key": (16, 5), "pitch": (12, 5), "shape": (56, 5), "turn": (64, 5), "lie": (128, 5)}
    | dict.fromkeys(AROUND, (26, 5))
)
# How much of the usual strain each table starts with.
TRUST = {"next": 1, "unhurried": -0.3, "rested": 0.3, "chord": 1, "frame": 0.6}
USUAL_STRAIN = np.array([0.25, 0.25, 0.3, 0.3, 0.6, 0.6, 2.5, 1.0, 2.0])
EXCERPT = 90
SPREAD = 0.2


def strains() -> Floats:
    """By interval and pair of fingers: how far each limit of the span is passed, and crossings."""
    table = np.zeros((2 * WIDEST + 1, 5, 5, len(USUAL_STRAIN)))
    interval = np.arange(-WIDEST, WIDEST + 1)
    for (low, high), limits in SPANS.items():
        under = [(limits[n] - interval).clip(0, 4) for n in (2, 1, 0)]
        over = [(interval - limits[n]).clip(0, 4) for n in (3, 4, 5)]
        passed = [column for pair in zip(under, over, strict=True) for column in pair]
        crossed = [0 * interval, (interval < 0) * (low == 0), (interval < 0) * (low > 0)]
        table[:, low, high] = np.column_stack(passed + crossed)
        table[:, high, low] = table[::-1, low, high]
    for finger in range(5):
        table[:, finger, finger, 6] = interval != 0
        table[:, finger, finger, 1] = abs(interval).clip(0, 12)
    return table


@cache
def blur(size: int, width: float) -> Floats:
    rows = np.arange(size)
    shares = np.exp(-(((rows[:, None] - rows) / width) ** 2) / 2)
    return shares / np.sqrt((shares**2).sum(0).max())


class Tables:
    """Weights as tables: a free value per cell, a smooth trend, and the strains of the spans."""

    def __init__(self) -> None:
        self._strains = strains()
        self._parts, start, spread = {}, [], []
        for name, shape in SHAPES.items():
            size = int(np.prod(shape))
            weighted = len(USUAL_STRAIN) if name in BY_INTERVAL else 0
            self._parts[name] = np.split(
                len(start) + np.arange(2 * size + weighted), [size, 2 * size]
            )
            start += [0] * 2 * size + list(TRUST.get(name, 0.25) * USUAL_STRAIN[:weighted])
            spread += [SPREAD] * 2 * size + [0.25] * weighted
        self.start, self.spread = np.array(start, float), np.array(spread)

    @staticmethod
    def _trend(name: str, table: Floats) -> Floats:
        """Rows for similar intervals share what they learn, and so do both directions."""
        width = 2.0 if name in BY_INTERVAL or name in AROUND else 1e3
        table = np.tensordot(blur(len(table), width), table, 1)
        return (table + table[::-1].swapaxes(1, 2)) / 1.4 if name in BY_INTERVAL else table

    def of(self, weights: Floats) -> dict[str, Floats]:
        tables = {}
        for name, (own, smooth, strain) in self._parts.items():
            cells = weights[own].reshape(SHAPES[name])
            tables[name] = cells + self._trend(name, weights[smooth].reshape(cells.shape))
            if len(strain):
                tables[name] += self._strains @ weights[strain]
        return tables

    def slope(self, by_table: dict[str, Floats]) -> Floats:
        slope = np.zeros_like(self.start)
        for name, (own, smooth, strain) in self._parts.items():
            slope[own] = by_table[name].ravel()
            slope[smooth] = self._trend(name, by_table[name]).ravel()
            if len(strain):
                slope[strain] = np.tensordot(by_table[name], self._strains, 3)
        return slope


class Example:
    """An excerpt of one hand, with the fingers that are known."""

    def __init__(self, notes: Notes, side: str) -> None:
        self.lattice = lattice = PianoLattice(notes.with_columns(finger=0), side, Hand())
        known = notes.finger[lattice.order] - 1
        self._wrong = []
        for grip, (states, _) in zip(lattice.grips, lattice.states, strict=True):
            own = known[list(grip.struck)]
            self._wrong.append(((states[:, -len(own) :] != own) & (own >= 0)).sum(1))

    def slope(self, tables: dict[str, Floats]) -> dict[str, Floats]:
        lattice, steps = self.lattice.priced(tables), range(len(self.lattice))
        by_state, by_move = surprise(
            [lattice.holding(n) for n in steps], [lattice.moving(n) for n in steps[1:]], self._wrong
        )
        singles = np.zeros((len(lattice.notes), 5))
        pairs = np.zeros((len(lattice.pair_terms[0].row), 5, 5))
        for step, grip in enumerate(lattice.grips):
            (moved, within), size = lattice.pairs_of(step), len(grip.struck)
            now = lattice.states[step][1]
            struck = now[:, -5 * size :]
            singles[list(grip.struck)] = (by_state[step] @ struck).reshape(size, 5)
            if size > 1:
                joint = ((struck.T * by_state[step]) @ struck).reshape(size, 5, size, 5)
                pairs[within] = joint.swapaxes(1, 2)[chord_pairs(size)[:2]]
            if step:
                joint = lattice.states[step - 1][1].T @ by_move[step - 1] @ now
                pairs[moved] = (
                    joint.reshape(-1, 5, len(grip.rows), 5).swapaxes(1, 2).reshape(-1, 5, 5)
                )
        slopes = {name: np.zeros(shape) for name, shape in SHAPES.items()}
        for found, terms in ((singles, lattice.single_terms), (pairs, lattice.pair_terms)):
            for name, index, share in terms:
                np.add.at(slopes[name], index, (found.T * share).T)
        return slopes


def excerpts(notes: Notes, side: str) -> Iterator[Example]:
    starts = np.unique(np.searchsorted(notes.onset, notes.onset[::EXCERPT]))
    for rows in np.split(np.arange(len(notes)), starts[1:]):
        if notes.finger[rows].any():
            yield Example(notes[rows], side)


def fitted(passages: Iterable[tuple[Notes, str]], *, epochs: int) -> dict[str, Floats]:
    tables = Tables()
    weights = descend(
        tables.start,
        tables.spread,
        lambda weights, example: tables.slope(example.slope(tables.of(weights))),
        [each for passage in (*passages, *scales()) for each in excerpts(*passage)],
        epochs=epochs,
        rate=0.25,
    )
    return tables.of(weights)


def main() -> None:
    """The concert pieces outnumber the teaching pieces, which therefore get a fit of their own."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, help="the folder that holds fingering/, fingering-kern/ and scores/"
    )
    parser.add_argument("work", type=Path, help="a folder for the corpus and piano.npz")
    parser.add_argument("--epochs", type=int, default=3)
    args = parser.parse_args()
    teaching, editions = teaching_and_concert_pieces(Corpus(args.data, args.work / "corpus"))
    alone = fitted(fingered_passages(teaching), epochs=2 * args.epochs)
    together = fitted(fingered_passages([*teaching, *editions]), epochs=args.epochs)
    tables = {name: ((alone[name] + together[name]) / 2).astype(np.float16) for name in SHAPES}
    np.savez_compressed(args.work / "piano.npz", **tables)


if __name__ == "__main__":
    main()
