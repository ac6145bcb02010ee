"""Read piano pieces from Humdrum's **kern, with their printed lengths, staves and voices."""

import re
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path

import numpy as np

from hands2midi.rhythm.meter import QUARTER, WHOLE, Meter
from hands2midi.rhythm.vocabulary import Role
from hands2midi.simulation.player.piece import Piece, blank, in_order
from music.plain_meters import NO_METER, bars_of, in_plain_meters

_VALUE = re.compile(r"(\d+)(?:%(\d+))?")
_PITCH = re.compile(r"([a-gA-G])\1*")
_COLUMNS = ("start", "length", "pitch", "right", "lower_voice", "role", "key", "staccato")
# Without a metronome mark, the tempo is halfway between a moderate one and steps of this length.
_USUAL_STEP_S = 0.2


@dataclass
class _Spine:
    is_music: bool
    right: bool = False
    lower: bool = False
    free_at: Fraction = Fraction(0)


@dataclass
class _Reading:
    spines: list[_Spine] = field(default_factory=list)
    now: Fraction = Fraction(0)
    key: int = 0
    meter: Meter = NO_METER
    quarter_s: float = 0.0
    # The start and the meter of each measure.
    measures: dict[int, Meter] = field(default_factory=dict)
    line: int = 0
    rows: list[list[int]] = field(default_factory=list)
    tied: dict[int, list[int]] = field(default_factory=dict)


def read_kern(path: Path) -> Piece:
    read = _Reading()
    for line in path.read_text(encoding="utf-8").splitlines():
        tokens = line.split("\t")
        if line.startswith("**"):
            read.spines = [_Spine(token == "**kern") for token in tokens]
            staves = [spine for spine in read.spines if spine.is_music]
            if len(staves) != 2:
                return blank(0)
            staves[1].right = True
        elif line.startswith("*"):
            _interpret(read, tokens)
        elif line.startswith("="):
            read.line = round(read.now)
        elif line and not line.startswith("!"):
            _sound(read, tokens)
    piece = blank(len(read.rows))
    for name, column in zip(_COLUMNS, zip(*read.rows, strict=True), strict=True):
        piece[name] = column
    piece = in_order(piece)
    piece["length_trust"] = piece["role"] == Role.MAIN
    bars = bars_of(np.diff([*read.measures, round(read.now)]).tolist(), [*read.measures.values()])
    start, lead, meters = zip(*bars, strict=True)
    bar = (np.searchsorted(start, piece["start"], "right") - 1).clip(0)
    piece["place"] = piece["start"] - np.array(start)[bar] + np.array(lead)[bar]
    usual = np.median(np.diff(np.unique(piece["start"]))) / QUARTER
    piece["quarter_s"] = read.quarter_s or np.sqrt(0.55 * _USUAL_STEP_S / usual)
    return in_plain_meters(piece, [meters[index] for index in bar])


def _interpret(read: _Reading, tokens: list[str]) -> None:
    spines = []
    for spine, token, before in zip(read.spines, tokens, ["", *tokens], strict=False):
        if found := re.fullmatch(r"\*M(\d+)/(\d+)", token):
            read.meter = Meter(int(found[1]), int(found[2]))
        elif (found := re.fullmatch(r"\*MM(\d+).*", token)) and not read.quarter_s:
            read.quarter_s = 60 / int(found[1])
        elif token.startswith("*k["):
            read.key = (token.count("#") - token.count("-")) % 12
        if token == "*^":
            spines += [spine, replace(spine, lower=True)]
        elif token == "*v" and before == "*v" and spines[-1].right == spine.right:
            spines[-1].free_at = max(spines[-1].free_at, spine.free_at)
        else:
            spines.append(spine)
    read.spines = spines


def _sound(read: _Reading, tokens: list[str]) -> None:
    read.measures.setdefault(read.line, read.meter)
    counted = False
    for spine, token in zip(read.spines, tokens, strict=False):
        if spine.is_music and token != ".":
            if "q" not in token:
                counted = True
                spine.free_at = read.now + _length(token.split()[0])
            for word in token.split():
                if "r" not in word and "yy" not in word and _PITCH.search(word):
                    _note(read, spine, word, round(_length(word) or spine.free_at - read.now))
    if later := [spine.free_at for spine in read.spines if spine.free_at > read.now]:
        read.now = min(later) if counted else read.now


def _length(word: str) -> Fraction:
    if not (found := _VALUE.search(word)):
        return Fraction(0)
    plain = Fraction(WHOLE * int(found[2] or 1), int(found[1])) if int(found[1]) else 2 * WHOLE
    return plain * (2 - Fraction(1, 2 ** word.count(".")))


def _note(read: _Reading, spine: _Spine, word: str, length: int) -> None:
    letters = next(_PITCH.finditer(word))[0]
    octave = 4 + len(letters) if letters.islower() else 5 - len(letters)
    pitch = (
        12 * octave + "c d ef g a b".index(letters[0].lower()) + word.count("#") - word.count("-")
    )
    if ("]" in word or "_" in word) and pitch in read.tied:
        read.tied[pitch][1] += length
        return
    start, role = round(read.now), Role.MAIN
    if "q" in word:
        # Each further grace note pushes those before it ahead.
        for row in reversed(read.rows):
            if row[5] != Role.GRACE:
                break
            row[0] -= QUARTER // 11
        start, length, role = start - QUARTER // 11, QUARTER // 11, Role.GRACE
    read.tied[pitch] = [
        start,
        max(length, 1),
        pitch,
        spine.right,
        spine.lower,
        role,
        read.key,
        "'" in word,
    ]
    read.rows.append(read.tied[pitch])
