"""Whether bars are written as printed, and alike: python benchmarks/regularity.py DATA"""

import sys
from collections import defaultdict
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np
from performances import is_set_aside
from truth import labels_of, percent, row

from hands2midi import Notation
from hands2midi.sources import Source
from hands2midi.workflows.score.drafting import piano_score
from hands2midi.workflows.score.places import Places

# Shorter bars are alike by chance, and fewer pairs say nothing of a piece.
FEWEST_NOTES = 4
FEWEST_TWINS = 3


class Note(NamedTuple):
    """Places and lengths are shares of the bar."""

    place: Fraction
    pitch: int
    length: Fraction
    hand: str
    staccato: bool = False


def paired_bars(path: Path) -> list[list[tuple[Note, Note]]]:
    """For each printed bar, its notes as the edition has them and as our page does."""
    source = Source.read(path).with_hands()
    page = piano_score(source, Notation())
    places, hands = Places.of(page.score), page.made.draft.notes.hand
    items = (
        item for bar in page.score.bars for measure in bar.measures for item in measure.items()
    )
    dotted = {head.row for item in items if item.staccato for head in item.heads}
    bars = defaultdict(list)
    for n, label in enumerate(labels_of(source.notes, path.with_suffix(".csv"))):
        if label.get("bar") and places.length[n]:
            place, length = (
                Fraction(label[name] or 0) / 4 / Fraction(label["meter"])
                for name in ("place", "length")
            )
            at, lasts = (
                Fraction(int(c[n]), places.bars[n].meter.length)
                for c in (places.place, places.length)
            )
            pitch = int(label["pitch"])
            ours = Note(at, pitch, lasts, str(hands[n]), n in dotted)
            bars[int(label["bar"])].append((Note(place, pitch, length, label["hand"]), ours))
    return [sorted(bars[number]) for number in sorted(bars)]


def figures(bars: list[list[tuple[Note, Note]]]) -> dict[str, float]:
    """A page may join two printed bars throughout, or halve them."""

    def placed(printed: Note, ours: Note, scale: Fraction) -> bool:
        return (printed.place * scale - ours.place) % min(scale, 1) == 0

    scales = (Fraction(1), Fraction(2), Fraction(1, 2))
    scale = max(scales, key=lambda s: sum(placed(*pair, s) for bar in bars for pair in bar))
    last, alike, placed_alike = {}, [], []
    for bar in bars:
        printed = tuple(note for note, _ in bar)
        written = [ours._replace(place=ours.place % min(scale, 1)) for _, ours in bar]
        if len(bar) >= FEWEST_NOTES and printed in last:
            alike.append(last[printed] == written)
            placed_alike.append([n.place for n in last[printed]] == [n.place for n in written])
        last[printed] = written
    found = {}
    if len(alike) >= FEWEST_TWINS:
        found |= {"twins": np.mean(alike), "twins placed alike": np.mean(placed_alike)}
    if bars[0][0][0].length:
        found["whole bars"] = np.mean(
            [
                all(
                    placed(p, o, scale) and (p.length * scale, p.hand) == (o.length, o.hand)
                    for p, o in bar
                )
                for bar in bars
            ]
        )
    return found


def main(data: Path) -> None:
    pieces = defaultdict(list)
    for path in sorted((data / "pages").glob("*.mid")):
        if is_set_aside(path) and not path.stem.startswith("cover"):
            pieces[path.stem.split("_")[0]].append(figures(paired_bars(path)))
    names = ("twins", "twins placed alike", "whole bars")
    row(["set aside", "pieces", *names])
    for kind, each in pieces.items():
        row([kind, len(each), *(percent([f[name] for f in each if name in f]) for name in names)])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
