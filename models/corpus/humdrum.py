"""Read keyboard pieces from Humdrum's **kern, with the fingers of their **fing spines."""

import re
from bisect import bisect_right
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path

import numpy as np

from corpus.heads import Head, piece_of
from corpus.piece import Piece, blank
from corpus.plain_meters import NO_METER, bars_of
from hands2midi.rhythm.meter import WHOLE, Meter

_VALUE = re.compile(r"(\d+)(?:%(\d+))?")
_PITCH = re.compile(r"([a-gA-G])\1*")
_SIGNS = {"staccato": "'`", "accent": "^", "fermata": ";", "trill": "TtMmWwS$"}
# An organ has a third staff. More are for other players.
_STAVES = (2, 3)


@dataclass
class _Spine:
    """`right` is that of the staff. A spine that is not **kern belongs to the last that is."""

    kind: str
    right: bool
    voice: str = ""
    free_at: Fraction = Fraction(0)


@dataclass
class _Reading:
    # English editions call the thumb +, and count the other fingers from 1.
    finger_names: str
    spines: list[_Spine] = field(default_factory=list)
    now: Fraction = Fraction(0)
    key: int = 0
    meter: Meter = NO_METER
    quarter_s: float = 0.0
    # The start and the meter of each measure.
    measures: dict[int, Meter] = field(default_factory=dict)
    line: int = 0
    heads: list[Head] = field(default_factory=list)


def read_kern(path: Path) -> Piece:
    text = path.read_text(encoding="utf-8")
    lines = [line.split("\t") for line in text.splitlines() if line and line[0] != "!"]
    kinds = lines[0]
    if (staves := kinds.count("**kern")) not in _STAVES:
        return blank(0)
    english = sum(tokens.count("+") + tokens.count("x") for tokens in lines) > 2
    read = _Reading("+1234" if english else "12345")
    read.spines = [
        _Spine(kind, kinds[: n + 1].count("**kern") == staves, str(n))
        for n, kind in enumerate(kinds)
    ]
    for tokens in lines[1:]:
        if tokens[0].startswith("*"):
            _interpret(read, tokens)
        elif tokens[0].startswith("="):
            read.line = round(read.now)
        else:
            _sound(read, tokens)
    lengths = np.diff([*read.measures, round(read.now)]).tolist()
    bars = list(bars_of(lengths, [*read.measures.values()]))
    starts = [start for start, _, _ in bars]
    for head in read.heads:
        start, lead, head.meter = bars[bisect_right(starts, head.start) - 1]
        head.place = head.start - start + lead
    return piece_of(read.heads, words=" ".join(re.findall(r"(?:OMD|LO:TX).*", text)[:3]))


def _interpret(read: _Reading, tokens: list[str]) -> None:
    spines: list[_Spine] = []
    for spine, token, before in zip(read.spines, tokens, ["", *tokens], strict=False):
        if found := re.fullmatch(r"\*M([1-9]\d*)/([1-9]\d*)", token):
            read.meter = Meter(int(found[1]), int(found[2]))
        elif found := re.fullmatch(r"\*MM([1-9]\d+).*", token):
            read.quarter_s = 60 / int(found[1])
        elif token.startswith("*k["):
            read.key = token.count("#") - token.count("-")
        if token == "*^":
            spines += [spine, replace(spine, voice=spine.voice + "'")]
        elif token == "*v" and before == "*v" and spines[-1].right == spine.right:
            spines[-1].free_at = max(spines[-1].free_at, spine.free_at)
        elif token != "*-":
            spines.append(spine)
    read.spines = spines


def _sound(read: _Reading, tokens: list[str]) -> None:
    read.measures.setdefault(read.line, read.meter)
    said = [
        (spine, token) for spine, token in zip(read.spines, tokens, strict=False) if token != "."
    ]
    music = [(spine, token) for spine, token in said if spine.kind == "**kern"]
    heads = []
    for spine, token in music:
        if "q" not in token:
            spine.free_at = read.now + _length(token.split()[0])
        words = [w for w in token.split() if "r" not in w and "yy" not in w and _PITCH.search(w)]
        heads += [_head(read, spine, word) for word in words]
    if any(head.grace for head in heads):
        # Each further grace note pushes those before it ahead.
        for earlier in reversed(read.heads):
            if not earlier.grace:
                break
            earlier.grace += 1
    read.heads += heads
    for right in (False, True):
        marks = " ".join(t for spine, t in said if spine.kind == "**fing" and spine.right == right)
        chord = [head for head in heads if head.right == right and not head.tied_from]
        _give_fingers(chord, marks.replace("x", "+").split(), read.finger_names)
    later = [spine.free_at for spine in read.spines if spine.free_at > read.now]
    if later and any("q" not in token for _, token in music):
        read.now = min(later)


def _length(word: str) -> Fraction:
    if not (found := _VALUE.search(word)):
        return Fraction(0)
    plain = Fraction(WHOLE * int(found[2] or 1), int(found[1])) if int(found[1]) else 2 * WHOLE
    return plain * (2 - Fraction(1, 2 ** word.count(".")))


def _head(read: _Reading, spine: _Spine, word: str) -> Head:
    letters = next(_PITCH.finditer(word))[0]
    octave = 4 + len(letters) if letters.islower() else 5 - len(letters)
    natural = 12 * octave + "c d ef g a b".index(letters[0].lower())
    return Head(
        start=round(read.now),
        length=round(_length(word) or spine.free_at - read.now),
        pitch=natural + word.count("#") - word.count("-"),
        right=spine.right,
        voice=spine.voice,
        key=read.key,
        grace=int("q" in word),
        tied_from="]" in word or "_" in word,
        signs=frozenset(name for name, marks in _SIGNS.items() if set(marks) & set(word)),
        quarter_s=read.quarter_s,
    )


def _give_fingers(chord: list[Head], marks: list[str], names: str) -> None:
    """Only where it is plain which note each finger is for."""
    if len(marks) == len(chord) and all(len(mark) == 1 and mark in names for mark in marks):
        from_thumb = sorted(chord, key=lambda head: head.pitch if head.right else -head.pitch)
        for head, finger in zip(from_thumb, sorted(map(names.index, marks)), strict=True):
            head.finger = finger + 1
