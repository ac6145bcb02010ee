"""Make a piece of the note heads that a reader of printed music has found."""

import re
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from corpus.piece import Piece, blank, in_order
from corpus.plain_meters import NO_METER, in_plain_meters
from hands2midi.rhythm.meter import QUARTER, Meter
from hands2midi.rhythm.vocabulary import Role

# Grace notes stand this far apart, off every grid.
_GRACE = QUARTER // 11
_MOST_GRACES = 6
# Without a metronome mark, the tempo lies halfway between a moderate one and steps of this length.
_USUAL_STEP_S = 0.2
_MODERATE_QUARTER_S = 0.55
# How much longer a quarter lasts under each word.
_SLOWNESS = {
    "prest": 0.65,
    "vivace|vivo|schnell": 0.7,
    "allegro": 0.8,
    "allegretto": 0.95,
    "moderato": 1.05,
    "andant": 1.3,
    "adagio|lento|larg|grave|langsam": 1.65,
}
_COPIED = ("start", "place", "length", "pitch", "right", "key", "finger", "quarter_s")
_SIGNS = ("staccato", "accent", "fermata", "trill")


@dataclass(slots=True, kw_only=True)
class Head:
    """Times are printed ticks. `grace` counts the chords up to the main note, from 1.

    `signs` are among staccato, accent, fermata and trill. `quarter_s` is 0 where none is stated.
    """

    start: int
    length: int
    pitch: int
    right: int
    voice: str
    place: int = 0
    meter: Meter = NO_METER
    key: int = 0
    grace: int = 0
    tied_from: bool = False
    finger: int = 0
    signs: frozenset[str] = frozenset()
    quarter_s: float = 0.0


def piece_of(heads: list[Head], *, words: str = "") -> Piece:
    """`words` are searched for a tempo, where the heads have none."""
    heads = _struck(heads)
    piece = blank(len(heads))
    if len({head.start for head in heads}) < 2:
        return piece[:0]
    for name in _COPIED:
        piece[name] = [getattr(head, name) for head in heads]
    for name in _SIGNS:
        piece[name] = [name in head.signs for head in heads]
    piece["key"] %= 12
    piece["lower_voice"] = _lower_voices(heads)
    grace = np.array([min(head.grace, _MOST_GRACES) for head in heads])
    piece["start"] -= grace * _GRACE
    piece["place"] -= grace * _GRACE
    piece["length"] = np.where(grace, _GRACE, piece["length"].clip(1))
    piece["role"], piece["length_trust"] = np.where(grace, Role.GRACE, Role.MAIN), grace == 0
    stated = piece["quarter_s"][piece["quarter_s"] > 0]
    unstated = stated[0] if len(stated) else _guessed_quarter_s(piece, words)
    piece["quarter_s"][piece["quarter_s"] <= 0] = unstated
    order = np.lexsort((piece["pitch"], piece["start"]))
    return in_order(in_plain_meters(piece[order], [heads[row].meter for row in order]))


def _struck(heads: list[Head]) -> list[Head]:
    """Join tied heads, and those of two voices on one key."""
    latest: dict[tuple[int, int], Head] = {}
    struck = []
    for head in sorted(heads, key=lambda head: (head.start, -head.grace, -head.length)):
        earlier = latest.get((head.right, head.pitch))
        if earlier and not head.grace and not earlier.grace:
            reached = earlier.start + earlier.length >= head.start
            if earlier.start == head.start or (head.tied_from and reached):
                earlier.length = max(earlier.length, head.start + head.length - earlier.start)
                earlier.signs |= head.signs
                earlier.finger = earlier.finger or head.finger
                continue
        latest[head.right, head.pitch] = head
        struck.append(head)
    return struck


def _lower_voices(heads: list[Head]) -> list[bool]:
    """Whether each head's voice lies under another of its hand, in its bar."""
    lower = []
    for _, grouped in groupby(heads, key=lambda head: head.start - head.place):
        bar = list(grouped)
        pitches: dict[tuple[int, str], list[int]] = {}
        for head in bar:
            pitches.setdefault((head.right, head.voice), []).append(head.pitch)
        heights = {voice: sum(own) / len(own) for voice, own in pitches.items()}
        tops = {
            right: max(h for (r, _), h in heights.items() if r == right) for right, _ in heights
        }
        lower += [heights[head.right, head.voice] < tops[head.right] for head in bar]
    return lower


def _guessed_quarter_s(piece: Piece, words: str) -> float:
    usual = np.median(np.diff(np.unique(piece["start"]))) / QUARTER
    found = [(re.search(word, words, re.I), slowness) for word, slowness in _SLOWNESS.items()]
    _, slowness = min(((match.start(), s) for match, s in found if match), default=(0, 1.0))
    return float(slowness * np.sqrt(_MODERATE_QUARTER_S * _USUAL_STEP_S / usual))
