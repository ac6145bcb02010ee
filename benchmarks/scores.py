"""Our pages beside their printed editions: python benchmarks/scores.py DATA [places|hints|speed]

Add `all` to read every piece, and not only those that are set aside.
"""

import json
import re
import sys
import tempfile
import zlib
from collections import defaultdict
from fractions import Fraction
from pathlib import Path

import numpy as np
from speed import timed
from truth import joined, labels_of, row

from hands2midi import Notation
from hands2midi.arrays import Bools, Floats
from hands2midi.media.tables import notes_csv
from hands2midi.rhythm.timing import DOUBTFUL_BELOW
from hands2midi.sources import Source
from hands2midi.workflows.score.drafting import Page, piano_score
from hands2midi.workflows.score.places import Places

# Works that the training data has too, in another edition or performance.
TRAINED_ON = re.compile(
    r"bwv_(846|870|874)|Italian|Beethoven.*s_(5|8|11|26|27|29)_|op_10_[14]$|op_25_(1|2|12)$|118_2"
    r"|Ballades_[13]|Scherzos_31|Islamey|Paganini|kv33[03]|op142_1|D_899|Etudes_10$"
)
ENOUGH, MOST_HINTS = 0.9, 6


def set_aside(path: Path) -> bool:
    """The half of the pieces at which no one looks while setting constants."""
    return zlib.crc32(path.stem.encode()) % 2 == 1 and not TRAINED_ON.search(path.stem)


def kind(count: Floats) -> Floats:
    """2/2, 2/4 and 4/4 sound alike, and so do 6/8 and 12/8."""
    return np.where(np.isin(count, (4, 12)), count / 2, count)


class Edition:
    """The printed bar, place, length, meter, key and letter of the notes that have them."""

    def __init__(self, path: Path) -> None:
        self.source = Source.read(path).with_hands()
        labels = labels_of(self.source.notes, path.with_suffix(".csv"))
        self.rows = np.flatnonzero([bool(label.get("bar")) for label in labels])
        printed = [labels[n] for n in self.rows]
        self.place, self.length = (
            np.array([float(Fraction(n[name] or 0) / 4 / Fraction(n["meter"])) for n in printed])
            for name in ("place", "length")
        )
        self.bar, self.key = (np.array([int(n[name]) for n in printed]) for name in ("bar", "key"))
        self.kind = kind(np.array([int(n["meter"].split("/")[0]) for n in printed]))

    def judge(self, page: Page) -> tuple[dict[str, float], Bools]:
        """The figures, and which notes are in their place. A page may join two printed bars
        throughout, or halve an even one; its bar lines then count as partly wrong."""
        ours = Places.of(page.score)
        bars = [ours.bars[n] for n in self.rows]
        full = np.array([bar.meter.length for bar in bars])
        place, length = ours.place[self.rows] / full, ours.length[self.rows] / full
        own_kind = kind(np.array([bar.meter.count for bar in bars]))
        readings = {
            1.0: np.isclose(self.place, place),
            2.0: np.isclose((2 * self.place + 1e-9) % 1, place) & (self.kind % 2 == 0),
            0.5: np.isclose(self.place, (2 * place + 1e-9) % 1) & (own_kind % 2 == 0),
        }
        scale = max(readings, key=lambda each: readings[each].sum())
        hits, chord = (
            readings[scale] & (length > 0),
            np.unique(self.bar + self.place, return_inverse=True)[1],
        )
        true, found = (
            np.bincount(chord, p == 0) / np.bincount(chord) >= 0.5 for p in (self.place, place)
        )
        figures = {
            "places": hits.mean(),
            "bar lines": 2 * (true & found).sum() / (true.sum() + found.sum()),
            "meter": np.mean(own_kind == self.kind),
            "key": np.mean((np.array([bar.key.fifths for bar in bars]) - self.key) % 12 == 0),
        }
        if self.length.any():
            figures["lengths"] = np.isclose(self.length * scale, length)[length > 0].mean()
        return figures, hits


def places(editions: dict[Path, Edition]) -> None:
    figures, doubted, right = defaultdict(list), [], []
    for path, edition in editions.items():
        page = piano_score(edition.source, Notation())
        found, hits = edition.judge(page)
        figures[path.name.split("_")[0]].append(list(found.values()))
        doubted.append(page.made.draft.timing.confidence[edition.rows] < DOUBTFUL_BELOW)
        right.append(hits)
    row(["set", "pieces", "places", "bar lines", "meter", "key", "lengths"])
    for name, each in figures.items():
        row([name, len(each), *(f"{share:.1%}" for share in np.mean(each, axis=0))])
    doubt, hit = np.concatenate(doubted), np.concatenate(right)
    print(
        f"Doubtful bars hold {doubt.mean():.0%} of the notes, and {doubt[~hit].mean():.0%} of "
        f"those out of place. In the other bars, {hit[~doubt].mean():.0%} are in their place."
    )


def hints_needed(edition: Edition, file: Path) -> int:
    """Name the true downbeat of the first wrong bar, one at a time, until enough is right."""
    notes, edits, named = edition.source.notes, [], set()
    for given in range(MOST_HINTS + 1):
        file.write_text(json.dumps({"version": 1, "edits": edits}), encoding="utf-8")
        page = piano_score(edition.source, Notation(edits=file))
        hits, place = edition.judge(page)[1], Places.of(page.score).place[edition.rows]
        if hits.mean() >= ENOUGH:
            return given
        for bar in sorted(set(edition.bar.tolist()) - named):
            first = np.flatnonzero((edition.bar == bar) & (edition.place == 0))
            if len(first) and hits[edition.bar == bar].mean() < 0.5 and place[first].all():
                note = edition.rows[first[0]]
                edits.append(
                    {"kind": "bar", "onset": notes.onset[note], "pitch": int(notes.pitch[note])}
                )
                named.add(bar)
                break
        else:
            break
    return MOST_HINTS + 1


def hints(editions: dict[Path, Edition], scratch: Path) -> None:
    needed = np.array([hints_needed(each, scratch / "edits.json") for each in editions.values()])
    reached = ", ".join(
        f"{(needed <= count).mean():.0%} with {count}" for count in range(MOST_HINTS + 1)
    )
    print(f"Pieces that reach {ENOUGH:.0%}: {reached}. The median is {np.median(needed):g} hints.")


def speed(data: Path, scratch: Path) -> None:
    notes = joined(sorted((data / "piano").glob("*.mid")))
    for count in (3000, 30_000):
        (scratch / "long.csv").write_bytes(notes_csv(notes[:count]))
        took_s, peak_mb = timed("score", scratch / "long.csv", "-o", scratch / "long.pdf")
        print(f"{count} notes to PDF: {took_s:.1f} s, {peak_mb:.0f} MB")


def main(data: Path, parts: list[str], scratch: Path) -> None:
    if "speed" in parts:
        speed(data, scratch)
    paths = [p for p in sorted((data / "pages").glob("*.mid")) if "all" in parts or set_aside(p)]
    editions = {path: Edition(path) for path in paths} if parts != ["speed"] else {}
    if "places" in parts:
        places(editions)
    if "hints" in parts:
        hints(editions, scratch)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]), sys.argv[2:] or ["places", "hints", "speed"], Path(folder))
