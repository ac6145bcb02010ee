"""Labelled takes in a data folder, and the figures that all benchmarks print."""

import csv
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from hands2midi import read_notes
from hands2midi.arrays import Bools, Floats, Texts
from hands2midi.notes import RIGHT, Notes

_VIDEO_SUFFIXES = (".wmv", ".mp4", ".mov", ".mkv", ".mts")


def videos(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.suffix in _VIDEO_SUFFIXES)


def table(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def labels_of(notes: Notes, labels: Path) -> list[dict[str, str]]:
    """The row of each note, matched by pitch and rank in time; empty where there is none."""
    queues = defaultdict(list)
    for row in sorted(table(labels), key=lambda row: -float(row["onset"])):
        queues[int(row["pitch"])].append(row)
    return [queues[p].pop() if queues[p] else {} for p in notes.pitch.tolist()]


def true_hands(notes: Notes, labels: Path) -> Texts:
    return np.array([row.get("hand", "") for row in labels_of(notes, labels)])


def joined(paths: Iterable[Path]) -> Notes:
    """Performances end to end."""
    parts = [read_notes(path) for path in paths]
    starts_s = np.cumsum([0, *(part.offset.max() for part in parts)])
    columns = [(p.onset + s, p.offset + s, p.pitch) for p, s in zip(parts, starts_s, strict=False)]
    return Notes.of(*np.hstack(columns))


def f1(matches: Bools) -> float:
    """Take whether each found item (row) could be each true one (column). None counts twice."""
    free = np.ones(matches.shape[1], bool)
    for could in matches:
        free[np.flatnonzero(could & free)[:1]] = False
    return 2 * (~free).sum() / sum(matches.shape)


def onset_f1(truth: Notes, heard: Notes) -> float:
    near = abs(heard.onset[:, None] - truth.onset) <= 0.05
    return f1(near & (heard.pitch[:, None] == truth.pitch))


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
