"""Everything that the models of music learn from, read once and kept."""

import csv
import pickle
import shutil
import tarfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from corpus.humdrum import read_kern
from corpus.lilypond import list_events, read_events
from corpus.musicxml import read_lied
from corpus.piece import Piece
from corpus.sequenced import read_classical, read_song
from hands2midi.media.files import write_all
from hands2midi.media.tables import read_notes_csv
from hands2midi.notes import NO_HAND, Notes

_FEWEST_NOTES = 60
# Two pieces that open with so many equal pitches are one, printed and unfolded or in two editions.
_OPENING = 40
_ONE_IN = 25


@dataclass(frozen=True)
class Corpus:
    """The scores and performances under `data`. What has been read is kept in `work`.

    The kinds of scores are classical, editions, fingered, lieder, mutopia, organ and pop; and
    bach, which is a part of mutopia.
    """

    data: Path
    work: Path

    def pieces(self, kind: str) -> dict[str, Piece]:
        """By name. A kind that `data` does not have is empty."""
        kept = self.work / f"{kind}.pickle"
        if not kept.exists():
            self.work.mkdir(parents=True, exist_ok=True)
            write_all({kept: pickle.dumps(_distinct(self._readers()[kind]()))})
        return pickle.loads(kept.read_bytes())

    def performances(self) -> list[Notes]:
        """Real playing, of which only the hands are known."""
        takes = map(read_notes_csv, sorted(self.data.glob("piano/hannds*.csv")))
        return [take[take.hand != NO_HAND] for take in takes]

    def _readers(self) -> dict[str, Callable[[], Iterator[tuple[str, Piece]]]]:
        return {
            "bach": lambda: (
                (name, piece) for name, piece in self.pieces("mutopia").items() if "Bach" in name
            ),
            "classical": partial(_each, read_classical, self.data / "scores/krueger", "*.mid"),
            "editions": lambda: _each(read_kern, self._unpacked("polish"), "*.krn"),
            "fingered": partial(_each, read_kern, self.data / "fingering-kern", "*.krn"),
            "lieder": partial(_each, read_lied, self.data / "scores/lieder", "*.mxl"),
            "mutopia": partial(self._mutopia, "piano"),
            "organ": partial(self._mutopia, "organ"),
            "pop": partial(_each, read_song, self.data / "scores/pop909", "*.mid"),
        }

    def _unpacked(self, name: str, prepare: Callable[[Path], None] | None = None) -> Path:
        archive, folder = self.data / f"scores/{name}.tar.xz", self.work / name
        if archive.exists() and not folder.exists():
            draft = self.work / f"unpacking-{name}"
            shutil.rmtree(draft, ignore_errors=True)
            with tarfile.open(archive) as packed:
                packed.extractall(draft, filter="data")
            if prepare:
                prepare(draft / name)
            (draft / name).replace(folder)
            draft.rmdir()
        return folder

    def _mutopia(self, instrument: str) -> Iterator[tuple[str, Piece]]:
        root = self._unpacked("mutopia", list_events)
        if not root.exists():
            return
        with (root / "index.csv").open(encoding="utf-8") as file:
            rows = [row for row in csv.DictReader(file) if row["instrument"] == instrument]
        for path in sorted(p for row in rows for p in (root / row["folder"]).rglob("*.events")):
            for number, piece in enumerate(read_events(path), start=1):
                yield f"{path.relative_to(root).with_suffix('').as_posix()} {number}", piece


def is_set_aside(name: str) -> bool:
    """The reader never learns from these pieces, so that it can be measured on them."""
    return zlib.crc32(name.encode()) % _ONE_IN == 0


def _each(read: Callable[[Path], Piece], folder: Path, files: str) -> Iterator[tuple[str, Piece]]:
    return ((path.stem, read(path)) for path in sorted(folder.glob(files)))


def _distinct(pieces: Iterator[tuple[str, Piece]]) -> dict[str, Piece]:
    """Of each piece, the edition with most fingers, or else the first."""
    found: dict[bytes, tuple[str, Piece]] = {}
    for name, piece in pieces:
        if len(piece) >= _FEWEST_NOTES:
            opening = piece["pitch"][:_OPENING].tobytes()
            _, known = found.setdefault(opening, (name, piece))
            if np.count_nonzero(piece["finger"]) > np.count_nonzero(known["finger"]):
                found[opening] = name, piece
    return dict(found.values())
