"""Played notes matched to their printed note: python benchmarks/following.py DATA"""

import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
from truth import labels_of, percent, row

import hands2midi
from hands2midi.editions.following import follow
from hands2midi.rhythm.meter import QUARTER
from hands2midi.sources import read_score


def main(data: Path) -> None:
    """A label counts bars as they were played, so each is paired with its commonest printed bar."""
    every = []
    for edition in sorted((data / "editions").glob("*.mxl")):
        if not (take := data / "pages" / f"concert_{edition.stem}.mid").exists():
            continue
        notes, score = hands2midi.read_notes(take), read_score(edition)
        labels, bars = labels_of(notes, take.with_suffix(".csv")), score.edition.bars
        place_of = {s.head: (s.bar, s.head.start) for s in score.strokes}
        found = [place_of[heads[0]] if heads else (-1, 0) for heads in follow(notes, score)]
        pairs = [(label, own) for label, own in zip(labels, found, strict=True) if label.get("bar")]
        hits = []
        for label, (bar, tick) in pairs:
            printed = [own[0] for other, own in pairs if other["bar"] == label["bar"]]
            ticks = QUARTER * Fraction(label["place"])
            lead = bars[bar].meter.length - bars[bar].length
            right_place = min(abs(tick - ticks), abs(tick + lead - ticks)) <= QUARTER / 48
            hits.append(right_place and printed.count(bar) > len(printed) / 4 and bar >= 0)
        row([edition.stem, len(hits), percent(np.array(hits))])
        every += hits
    row(["all", len(every), percent(np.array(every))])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
