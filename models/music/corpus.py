"""Everything that the music model learns from, read once and kept."""

import csv
import pickle
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hands2midi.notes import Notes
from hands2midi.simulation.player.piece import Piece
from music.humdrum import read_kern
from music.sequenced import read_classical, read_song
from music.songs import read_lied

_FEWEST_NOTES = 150


@dataclass(frozen=True)
class Corpus:
    """Written pieces by their kind, and real performances of which only the hands are known."""

    pieces: dict[str, list[Piece]]
    performances: list[Notes]


def read_corpus(folder: Path, cache: Path) -> Corpus:
    if not cache.exists():
        sources = {
            "classical": (read_classical, "scores/krueger/*.mid"),
            # Chopin is left out, since the model is measured on some of those works.
            "editions": (read_kern, "fingering-kern/polish*.krn"),
            "pop": (read_song, "scores/pop909/*.mid"),
            "lieder": (read_lied, "scores/lieder/*.mxl"),
        }
        pieces = {
            kind: [p for p in map(read, sorted(folder.glob(files))) if len(p) >= _FEWEST_NOTES]
            for kind, (read, files) in sources.items()
        }
        cache.write_bytes(pickle.dumps(pieces))
    performances = [_performance(path) for path in sorted(folder.glob("piano/hannds*.csv"))]
    return Corpus(pickle.loads(cache.read_bytes()), performances)


def _performance(path: Path) -> Notes:
    with path.open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["hand"]]
    onset, offset, pitch, velocity = (
        [float(row[name]) for row in rows] for name in ("onset", "offset", "pitch", "velocity")
    )
    notes = Notes.of(onset, offset, pitch, velocity=velocity, hand=[row["hand"] for row in rows])
    return notes[np.argsort(notes.onset, kind="stable")]
