"""Rewrite a piece from its printed meters into the plain ones that the model counts in."""

from collections.abc import Iterator

import numpy as np

from corpus.piece import Piece
from hands2midi.rhythm.meter import Meter
from hands2midi.rhythm.vocabulary import SIZES, UNKNOWN, plain

# Stands for a cadenza, or any measure that does not add up.
NO_METER = Meter(1, 1)


def bars_of(lengths: list[int], meters: list[Meter]) -> Iterator[tuple[int, int, Meter]]:
    """Each printed measure's start, how far into a bar that is, and its meter."""
    start = 0
    for number, (filled, meter) in enumerate(zip(lengths, meters, strict=True)):
        length = filled or meter.length
        completes = number == 0 or lengths[number - 1] + length == meter.length
        lead = max(meter.length - length, 0) if completes else 0
        split = sum(lengths[number : number + 2]) <= meter.length
        yield start, lead, meter if length == meter.length or lead or split else NO_METER
        start += length


def in_plain_meters(piece: Piece, meters: list[Meter]) -> Piece:
    """`meters` has the printed meter of each note."""
    known = {meter: plain(meter) or (UNKNOWN, SIZES.index(1)) for meter in set(meters)}
    piece["meter"], piece["size"] = np.array([known[meter] for meter in meters]).T
    size = np.array(SIZES, float)[piece["size"]]
    steps = np.diff(piece["start"]) / size[:-1]
    piece["start"] = np.round(np.append(0, np.cumsum(steps)))
    for name in ("place", "length", "hold"):
        piece[name] = piece[name] / size
    piece["quarter_s"] *= size
    return piece
