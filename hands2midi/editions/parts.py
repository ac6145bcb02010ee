"""Read the parts of a MusicXML score, as the notation programs write them."""

import re
from collections import defaultdict
from itertools import groupby
from xml.etree.ElementTree import Element

import numpy as np

from hands2midi.editions.directions import directions_in, number_in, signs_in
from hands2midi.editions.printed import Part, PrintedBar, PrintedNote
from hands2midi.errors import InputError
from hands2midi.notation.keys import Key
from hands2midi.notation.tonality import likeliest_key
from hands2midi.rhythm.meter import QUARTER, Meter

STEPS = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
# These versions wrote every small note as a cue, which others leave unplayed.
_CUES_SMALL_NOTES = re.compile(r"MuseScore [0-3]\.")
# Tuplets that do not fit a file's divisions leave a bar this far from full.
_ROUNDING = QUARTER // 24
# Satie asks for 840.
_MOST_PASSES = 999


def read_parts(root: Element, name: str) -> list[Part]:
    """All parts, each with as many bars as the longest."""
    measures: dict[str, list[tuple[str, Element]]] = defaultdict(list)
    for part in root.findall("part"):
        measures[part.get("id", "")] += [(m.get("number", ""), m) for m in part.findall("measure")]
    for measure in root.findall("measure"):  # A timewise score has the parts within the bars.
        for part in measure.findall("part"):
            measures[part.get("id", "")].append((measure.get("number", ""), part))
    listed = {entry.get("id"): entry for entry in root.iterfind("part-list/score-part")}
    plays_cues = any(_CUES_SMALL_NOTES.match(s.text or "") for s in root.iterfind("*/*/software"))
    parts, braces = [], _braces(root)
    for number, (key, own) in enumerate(measures.items(), start=1):
        entry, reader, bars = listed.get(key, Element("score-part")), _Reader(plays_cues), []
        for label, measure in own:
            try:
                bars.append(reader.bar(label, measure))
            except ValueError as error:
                raise InputError(f"{name}, part {number}, bar {label[:20]}: {error}.") from error
        names = (".//instrument-name", ".//instrument-sound")
        program = entry.findtext(".//midi-program", "").strip()
        parts.append(
            Part(
                number,
                " ".join(entry.findtext("part-name", "").split()),
                " ".join(entry.findtext(path, "") for path in names).strip(),
                int(program) if re.fullmatch("[0-9]{1,3}", program) else 0,
                bars,
                reader.tablature_staves,
                braces.get(key, 0),
            )
        )
    _even_out(parts)
    _find_modes(parts)
    return parts


def _braces(root: Element) -> dict[str, int]:
    """For the id of each part under a brace, a number for that brace."""
    braces, brace, opened = {}, 0, None
    for place, entry in enumerate(root.iterfind("part-list/*"), start=1):
        if entry.tag == "score-part":
            braces[entry.get("id", "")] = brace
        elif entry.get("type") == "start" and entry.findtext("group-symbol", "").strip() == "brace":
            brace, opened = place, entry.get("number", "1")
        elif entry.get("type") == "stop" and entry.get("number", "1") == opened:
            brace = 0
    return braces


def _find_modes(parts: list[Part]) -> None:
    """Many files give a signature without its mode. The notes tell."""
    for _, run in groupby(zip(*(part.bars for part in parts), strict=True), key=lambda c: c[0].key):
        columns = list(run)
        notes = (
            sorted((n for bar in c for n in bar.notes), key=lambda n: n.start) for c in columns
        )
        pitch = np.array([n.pitch for column in notes for n in column if n.pitch is not None])
        signature = columns[0][0].key.fifths + 7 * columns[0][0].transposition
        if len(pitch) and likeliest_key(pitch) == ((7 * signature + 9) % 12, True):
            for bar in (bar for column in columns for bar in column if not bar.states_mode):
                bar.key = Key(bar.key.fifths, minor=True)


def _even_out(parts: list[Part]) -> None:
    """A bar lasts as long in every part, and a repeat sign in one part holds for all."""
    longest = max((part.bars for part in parts), key=len, default=[])
    for part in parts:
        part.bars += [PrintedBar(b.number, b.meter, b.key) for b in longest[len(part.bars) :]]
    for column in zip(*(part.bars for part in parts), strict=True):
        length, full = max(bar.length for bar in column), column[0].meter.length
        opens, passes = any(b.opens_repeat for b in column), max(b.passes for b in column)
        endings, signs = max((b.endings for b in column), key=len), set[str]()
        for bar in column:
            bar.length = full if not length or abs(length - full) <= _ROUNDING else length
            signs |= bar.signs
            bar.opens_repeat, bar.passes, bar.endings, bar.signs = opens, passes, endings, signs


class _Reader:
    """Goes through one part, and remembers the attributes that hold from bar to bar."""

    def __init__(self, plays_cues: bool) -> None:
        self._plays_cues = plays_cues
        self._divisions, self._meter, self._key, self._transposition = 1.0, Meter(4, 4), Key(0), 0
        self._endings = frozenset[int]()
        self._opens_next = self._states_mode = False
        self.tablature_staves: set[int] = set()

    def bar(self, number: str, measure: Element) -> PrintedBar:
        bar = PrintedBar(number, self._meter, self._key, self._transposition)
        bar.endings, bar.opens_repeat, self._opens_next = self._endings, self._opens_next, False
        now = began = 0.0
        line = chord = 0
        for child in measure:
            if child.tag == "note":
                length = 0.0 if child.find("grace") is not None else self._ticks(child, "duration")
                if child.find("chord") is None or not bar.notes:
                    began, now, chord = now, now + length, chord + 1
                bar.notes.append(self._note(child, began, began + length, line, chord))
            elif child.tag == "backup":
                now, line = max(now - self._ticks(child, "duration"), 0), line + 1
            elif child.tag == "forward":
                now += self._ticks(child, "duration")
            elif child.tag == "attributes":
                self._attributes(child)
                if not bar.length:
                    bar.meter, bar.key = self._meter, self._key
                    bar.transposition = self._transposition
            elif child.tag in ("direction", "sound"):
                bar.directions += directions_in(child, round(now), QUARTER / self._divisions)
            elif child.tag == "barline":
                self._barline(child, bar)
            if child.tag in ("direction", "sound", "barline"):
                bar.signs |= signs_in(child)
            bar.length = max(bar.length, round(now))
        bar.states_mode = self._states_mode
        _count_graces(bar.notes)
        _share_fingers(bar.notes)
        return bar

    def _ticks(self, element: Element, path: str) -> float:
        return number_in(element, path, 0, low=0) / self._divisions * QUARTER

    def _attributes(self, element: Element) -> None:
        self._divisions = number_in(element, "divisions", self._divisions, low=0.001)
        if (key := element.find("key")) is not None:
            fifths = round(number_in(key, "fifths", 0, low=-14, high=14))
            # A key with double signs is written with accidentals instead.
            self._key = Key(min(max(fifths, -7), 7), key.findtext("mode", "").strip() == "minor")
            self._states_mode = bool(key.findtext("mode", "").strip())
        if (time := element.find("time[beats]")) is not None:
            self._meter = _meter(time) or self._meter
        if (shift := element.find("transpose")) is not None:
            octaves = number_in(shift, "octave-change", 0, low=-4, high=4)
            self._transposition = round(
                number_in(shift, "chromatic", 0, low=-48, high=48) + 12 * octaves
            )
        for clef in element.findall("clef"):
            staff, sign = clef.get("number", "1").strip(), clef.findtext("sign", "").strip()
            number = int(staff) if re.fullmatch("[0-9]{1,2}", staff) else 1
            if sign == "TAB":
                self.tablature_staves.add(number)

    def _barline(self, element: Element, bar: PrintedBar) -> None:
        if (repeat := element.find("repeat")) is not None:
            times = repeat.get("times", "").strip()
            if repeat.get("direction") == "backward":
                stated = int(times) if re.fullmatch("[0-9]{1,9}", times) else 2
                if stated > _MOST_PASSES:
                    raise ValueError(
                        f"it is repeated {stated:,} times, and at most 999 can be played"
                    )
                bar.passes = max(stated, 2)
            elif element.get("location", "right") == "right" and bar.notes:
                self._opens_next = True
            else:
                bar.opens_repeat = True
        if (ending := element.find("ending")) is not None:
            if ending.get("type") == "start":
                numbers = re.findall("[0-9]{1,2}", ending.get("number") or ending.text or "1")
                bar.endings = self._endings = frozenset(map(int, numbers))
            else:
                self._endings = frozenset()
        if bar.passes:  # An ending stops at its repeat sign, even where the file does not say so.
            self._endings = frozenset()

    def _note(
        self, element: Element, start: float, stop: float, line: int, chord: int
    ) -> PrintedNote:
        pitch, printed = None, ("C", 0, 60)
        if (written := element.find("pitch")) is not None:
            if (step := written.findtext("step", "").strip().upper()) not in STEPS:
                raise ValueError(f"a note's step is {step[:20]!r}, and must be from A to G")
            octave = number_in(written, "octave", None, low=0, high=9)
            alter = number_in(written, "alter", 0, low=-3, high=3)
            sharps = min(max(round(alter), -2), 2)
            printed = step, sharps, 12 * (round(octave) + 1) + STEPS[step] + sharps
            pitch = printed[2] + self._transposition
            if not 0 <= pitch <= 127:
                raise ValueError("a note is beyond the range of MIDI")
        marks = [mark.text or "" for mark in element.iterfind("notations/technical/fingering")]
        finger = re.search("[1-5]", "".join(marks))
        ties = [*element.findall("tie"), *element.findall("notations/tied")]
        cue = element.find("cue") is not None and not self._plays_cues
        return PrintedNote(
            element,
            round(start),
            round(stop) - round(start),
            pitch,
            round(number_in(element, "staff", 1, low=1, high=99)),
            element.findtext("voice", "1").strip(),
            line,
            chord,
            printed,
            grace=int(element.find("grace") is not None),
            tied_from=any(tie.get("type") == "stop" for tie in ties),
            silent=cue or element.get("print-object") == "no",
            finger=int(finger[0]) if finger else 0,
            has_finger=bool(marks),
        )


def _meter(time: Element) -> Meter | None:
    """3+2/8, and 3/8 beside 2/4, become one signature of the same length."""
    units = [(entry.text or "").strip() for entry in time.findall("beat-type")]
    counts = [sum(map(int, re.findall("[0-9]{1,3}", e.text or ""))) for e in time.findall("beats")]
    if len(units) != len(counts) or not set(units) <= {"1", "2", "4", "8", "16", "32", "64"}:
        return None
    unit = max(map(int, units))
    count = sum(count * unit // int(own) for count, own in zip(counts, units, strict=True))
    return Meter(count, unit) if 0 < count < 256 else None


def _count_graces(notes: list[PrintedNote]) -> None:
    for (_, _, is_grace), run in groupby(notes, key=lambda n: (n.line, n.start, n.grace > 0)):
        if is_grace:
            graces = list(run)
            for note in graces:
                note.grace = graces[-1].chord - note.chord + 1


def _share_fingers(notes: list[PrintedNote]) -> None:
    """Some programs put all of a chord's fingers on one of its notes."""
    for _, members in groupby(notes, key=lambda note: note.chord):
        chord = sorted(members, key=lambda note: note.pitch or 0)
        marked = [note for note in chord if note.has_finger]
        if len(chord) > 1 and len(marked) == 1:
            stack = " ".join(
                mark.text or "" for mark in marked[0].element.iter("fingering")
            ).split()
            if len(set(stack)) == len(stack) == len(chord) and set(stack) <= set("12345"):
                fingers = sorted(map(int, stack), reverse=chord[0].staff > 1)
                for note, finger in zip(chord, fingers, strict=True):
                    note.finger, note.has_finger = finger, True
