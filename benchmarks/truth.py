"""Labelled takes in a data folder, and the figures that all benchmarks print."""

import csv
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from hands2midi.arrays import Bools, Floats, Texts
from hands2midi.notes import RIGHT, Notes

_VIDEO_SUFFIXES = (".wmv", ".mp4", ".mov", ".mkv", ".mts")


def videos(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.suffix in _VIDEO_SUFFIXES)


def true_hands(notes: Notes, labels: Path) -> Texts:
    """The label of each note, matched by pitch and rank in time; blank where there is none."""
    queues = defaultdict(list)
    with labels.open(encoding="utf-8-sig") as file:
        for row in sorted(csv.DictReader(file), key=lambda row: -float(row["onset"])):
            queues[int(row["pitch"])].append(row["hand"])
    return np.array([queues[p].pop() if queues[p] else "" for p in notes.pitch.tolist()])


def beyond_any_split(notes: Notes, hands: Texts) -> Bools:
    """The notes that this take's best fixed split point gets wrong."""
    wrong = (notes.pitch >= np.arange(129)[:, None]) != (hands == RIGHT)
    return np.asarray(wrong[wrong.sum(axis=1).argmin()])


def percent(hits: Bools) -> str:
    return f"{100 * np.mean(hits):.1f}%" if len(hits) else "-"


def row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_confidence(confidence: Floats, right: Bools) -> None:
    """How often notes of each confidence are right, and where the errors are."""
    row(["confidence", "notes", "mean confidence", "right"])
    for low, high in ((0.5, 0.7), (0.7, 0.85), (0.85, 0.95), (0.95, 0.99), (0.99, 1.01)):
        within = (confidence >= low) & (confidence < high)
        row(
            [
                f"{low} to {min(high, 1)}",
                within.sum(),
                percent(confidence[within]),
                percent(right[within]),
            ]
        )
    least = np.argsort(confidence, kind="stable")[: len(right) // 20]
    print(f"The least confident 5% hold {(~right[least]).sum()} of {(~right).sum()} errors.")
