"""Our reading of performances beside their printed editions: python benchmarks/scores.py DATA"""

import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from speed import timed
from truth import joined, labels_of, row, table

from hands2midi import Notation
from hands2midi.media.tables import notes_csv
from hands2midi.notation.keys import named
from hands2midi.rhythm.meter import QUARTER, Meter
from hands2midi.sources import Source
from hands2midi.workflows.score import drafted


def rhythm(printed: np.ndarray, ours: np.ndarray) -> float:
    """The share of steps from onset to onset that are as printed, at the commonest scale."""
    chords = defaultdict(list)
    for place, own in zip(printed, ours, strict=True):
        chords[place].append(own)
    places = sorted(chords)
    scales = np.diff([np.median(chords[place]) for place in places]) / np.diff(places)
    return Counter(scales[scales > 0].round(2)).most_common(1)[0][1] / len(scales)


def kind(meter: Meter) -> int:
    """2/2, 2/4 and 4/4 sound alike, and so do 6/8 and 12/8."""
    return meter.count // 2 if meter.count in (4, 12) else meter.count


def judge(path: Path, about: dict[str, str]) -> list[float]:
    made = drafted(Source.read(path).with_hands(), Notation())
    labels = labels_of(made.notes, path.with_suffix(".csv"))
    known = [n for n, label in enumerate(labels) if label.get("score_onset_quarters")]
    printed = np.array([labels[n]["score_onset_quarters"] for n in known], float)
    key = Counter(key.fifths for key in made.keys).most_common(1)[0][0]
    return [
        rhythm(printed, made.timing.onset[known] / QUARTER),
        np.mean([named(made.heads[n].fifths)[0] == labels[n]["spelling"][:1] for n in known]),
        kind(made.timing.meter) == kind(Meter.parse(about["time_signature"])),
        key == int(about["key_fifths"]),
    ]


def main(data: Path, scratch: Path) -> None:
    row(["set", "pieces", "rhythm", "spelling", "meter", "key"])
    for name in ("piano", "more/piano"):
        pieces = [about for about in table(data / name / "index.csv") if about["time_signature"]]
        figures = [judge(data / name / f"{about['name']}.mid", about) for about in pieces]
        row([name, len(pieces), *(f"{share:.1%}" for share in np.mean(figures, axis=0))])
    notes = joined(sorted((data / "piano").glob("*.mid")))
    for count in (3000, 28_000):
        (scratch / "long.csv").write_bytes(notes_csv(notes[:count]))
        took_s, peak_mb = timed("score", scratch / "long.csv", "-o", scratch / "long.pdf")
        print(f"{count} notes to PDF: {took_s:.1f} s, {peak_mb:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]), Path(folder))
