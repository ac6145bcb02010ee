"""The real performances that have a printed edition, in two halves, and simulated learners."""

import re
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from truth import labels_of

from hands2midi.sources import Source

sys.path.append(str(Path(__file__).parents[1] / "models"))
from agreement import Printed
from agreement import kinds as kinds
from music.easy_pieces import easy_piece
from player.playing import play
from player.rearranging import with_meter_change
from player.style import Style

# Works that the training data has too, in another edition or performance.
_TRAINED_ON = re.compile(
    r"bwv_(846|870|874)|Italian|Beethoven.*s_(5|8|11|26|27|29)_|op_10_[14]$|op_25_(1|2|12)$|118_2"
    r"|Ballades_[13]|Scherzos_31|Islamey|Paganini|kv33[03]|op142_1|D_899|Etudes_10$"
)


def is_for_tuning(path: Path) -> bool:
    """The half of the performances on which prices and constants are chosen."""
    return zlib.crc32(path.stem.encode()) % 2 == 0 and not _TRAINED_ON.search(path.stem)


def is_set_aside(path: Path) -> bool:
    """The half at which no one looks until then, less the works that the model has learned."""
    return zlib.crc32(path.stem.encode()) % 2 == 1 and not _TRAINED_ON.search(path.stem)


def performance(path: Path) -> tuple[Source, Printed, list[dict[str, str]]]:
    """Also the label of each printed note."""
    source = Source.read(path).with_hands()
    labels = labels_of(source.notes, path.with_suffix(".csv"))
    printed = Printed.of_labels(labels)
    return source, printed, [labels[row] for row in printed.rows]


def learners(count: int, seed: int, *, changes: bool = False) -> Iterator[tuple[Source, Printed]]:
    """Made-up easy pieces by the simulated beginner, with hands that are told from the music.

    With `changes`, those in common time change their meter.
    """
    rng = np.random.default_rng(seed)
    for _ in range(count):
        piece = easy_piece(80, rng)
        played = play(with_meter_change(piece, rng) if changes else piece, Style.beginner(rng), rng)
        source = Source.of(played.notes.with_columns(hand="")).with_hands()
        yield source, Printed.of_written(played.written[source.rows])
