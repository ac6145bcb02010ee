"""Read the piano part and the tune of a song from MusicXML, with all that is printed."""

import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring

import numpy as np

from hands2midi.rhythm.meter import QUARTER, Meter
from hands2midi.rhythm.vocabulary import Role
from hands2midi.simulation.player.piece import Piece, blank, in_order
from music.plain_meters import NO_METER, bars_of, in_plain_meters

# Marks the singer's notes in the column `right`, until they are given to a hand or dropped.
SUNG = 2
_COLUMNS = ("start", "place", "length", "pitch", "right", "lower_voice", "role", "key", "staccato")


def read_lied(path: Path) -> Piece:
    with zipfile.ZipFile(path) as packed:
        name = next(n for n in packed.namelist() if not n.startswith("META") and "xml" in n)
        parts = fromstring(packed.read(name)).findall("part")
    pianos = [part for part in parts if part.findtext(".//staves") == "2"]
    if len(pianos) != 1:
        return blank(0)
    bars = list(_bars(pianos[0]))
    rows = list(_notes(pianos[0], bars))
    if parts[0] is not pianos[0]:
        rows += [(*row[:4], SUNG, *row[5:]) for row in _notes(parts[0], bars)]
    piece = blank(len(rows))
    for name, column in zip(_COLUMNS, zip(*rows, strict=True), strict=True):
        piece[name] = column
    piece["length_trust"] = piece["role"] == Role.MAIN
    piece = in_order(piece)
    bar = (np.searchsorted([start for start, _, _ in bars], piece["start"], "right") - 1).clip(0)
    tempos = {
        number: 60 / float(sound.get("tempo", ""))
        for part in parts
        for number, measure in enumerate(part.iter("measure"))
        for sound in measure.findall(".//sound[@tempo]")[:1]
        if float(sound.get("tempo", "")) > 0
    }
    piece["quarter_s"] = tempos[min(tempos)] if tempos else 0.7
    for number in sorted(tempos):
        piece["quarter_s"][bar >= number] = tempos[number]
    return in_plain_meters(piece, [bars[index][2] for index in bar])


def _timed(part: Element) -> Iterator[tuple[Element, list[tuple[int, int, Element]]]]:
    """Each measure, with the start and the length of each of its notes and rests."""
    divisions = 1
    for measure in part.iter("measure"):
        divisions = int(measure.findtext("attributes/divisions", divisions))
        now, last, notes = 0, 0, []
        for item in measure:
            length = int(item.findtext("duration", "0"))
            if item.tag in ("backup", "forward"):
                now += length if item.tag == "forward" else -length
            elif item.tag == "note":
                if item.find("chord") is None:
                    last, now = now, now + length
                notes.append((last * QUARTER // divisions, length * QUARTER // divisions, item))
        yield measure, notes


def _bars(part: Element) -> Iterator[tuple[int, int, Meter]]:
    meter, meters, lengths = NO_METER, [], []
    for measure, notes in _timed(part):
        if (count := measure.findtext("attributes/time/beats", "")).isdigit():
            meter = Meter(int(count), int(measure.findtext("attributes/time/beat-type", "4")))
        meters.append(meter)
        lengths.append(max((at + length for at, length, _ in notes), default=0))
    return bars_of(lengths, meters)


def _notes(part: Element, bars: list[tuple[int, int, Meter]]) -> Iterator[list[int]]:
    key, rows, tied = 0, [], {}
    for (measure, notes), (line, lead, _) in zip(_timed(part), bars, strict=False):
        key = int(measure.findtext("attributes/key/fifths", key))
        notes = [(at, n, note) for at, n, note in notes if note.find("pitch") is not None]
        heights: dict[bool, dict[int, list[int]]] = {True: {}, False: {}}
        for _, _, note in notes:
            voice = int(note.findtext("voice", "1"))
            heights[voice < 5].setdefault(voice, []).append(_pitch(note))
        for index, (at, length, note) in enumerate(notes):
            pitch, voice = _pitch(note), int(note.findtext("voice", "1"))
            if note.find("tie[@type='stop']") is not None and pitch in tied:
                tied[pitch][2] += length
                continue
            if note.get("print-object") == "no" or note.find("cue") is not None:
                continue
            role = Role.MAIN
            if note.find("grace") is not None:
                ahead = next((n for n, other in enumerate(notes[index:]) if other[1]), 1)
                at, length, role = at - min(ahead, 6) * (QUARTER // 11), QUARTER // 11, Role.GRACE
            # A voice belongs to a hand even where it crosses to the other staff.
            own = heights[voice < 5]
            lower = np.mean(own[voice]) < max(map(np.mean, own.values()))
            tied[pitch] = [
                *(line + at, lead + at, max(length, 1), pitch, voice < 5, lower, role, key % 12),
                note.find(".//staccato") is not None or note.find(".//staccatissimo") is not None,
            ]
            rows.append(tied[pitch])
    yield from rows


def _pitch(note: Element) -> int:
    letter = "FCGDAEB".index(note.findtext("pitch/step", "C")) - 1
    alter = round(float(note.findtext("pitch/alter", "0")))
    octave = int(note.findtext("pitch/octave", "4"))
    return 12 * octave + 12 + 7 * letter % 12 + alter
