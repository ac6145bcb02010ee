"""MusicXML 3.1, plain and compressed."""

import io
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, tostring

from hands2midi.engraving.elements import element, group, leaf
from hands2midi.engraving.musicxml_notes import NoteWriter, mark_element
from hands2midi.notation.keys import plainly_named
from hands2midi.notation.model import Bar, Score, Staff, Tempo
from hands2midi.rhythm.meter import EIGHTH, QUARTER, VALUE_NAMES, dotted

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_DOCTYPE = (
    '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 3.1 Partwise//EN" '
    '"http://www.musicxml.org/dtds/partwise.dtd">\n'
)
_MEDIA_TYPE = "application/vnd.recordare.musicxml"
# Each child of these stands on a line of its own, so that a note is a line.
_LISTS = ("score-partwise", "part", "measure")


def musicxml(score: Score) -> bytes:
    """Write the score. A note's `id` is "n", its row, and a count for its tied pieces."""
    root = score_element(score)
    for name in _LISTS:
        for parent in root.iter(name):
            parent.text = "\n"
            for child in parent:
                child.tail = "\n"
    return f"{_DECLARATION}{_DOCTYPE}{tostring(root, encoding='unicode')}\n".encode()


def score_element(score: Score) -> Element:
    numbers = list(range(len(score.staves)))
    parts = [numbers] if score.joined else [[number] for number in numbers]
    listed = (
        _score_part(n, score.staves[part[0]], score.joined) for n, part in enumerate(parts, 1)
    )
    return element(
        "score-partwise",
        element("work", leaf("work-title", score.title)) if score.title else None,
        element(
            "identification",
            leaf("creator", score.composer, type="composer") if score.composer else None,
            element("encoding", leaf("software", "hands2midi")),
        ),
        element("part-list", *listed),
        *(element("part", *_measures(score, part), id=f"P{n}") for n, part in enumerate(parts, 1)),
        version="3.1",
    )


def mxl(score: Score) -> bytes:
    return zipped(musicxml(score))


def zipped(document: bytes) -> bytes:
    """Pack MusicXML as .mxl. Its dates are fixed, so that equal scores give equal files."""
    listed = element("rootfile", full_path="score.musicxml", media_type=f"{_MEDIA_TYPE}+xml")
    container = tostring(element("container", element("rootfiles", listed)), encoding="unicode")
    files = {
        "META-INF/container.xml": f"{_DECLARATION}{container}\n".encode(),
        "score.musicxml": document,
    }
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr(zipfile.ZipInfo("mimetype"), _MEDIA_TYPE)
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def _score_part(number: int, staff: Staff, joined: bool) -> Element:
    name = "Piano" if joined and not staff.program else staff.name
    return element(
        "score-part",
        leaf("part-name", name, print_object="no" if joined else None),
        None if joined else leaf("part-abbreviation", _shortened(name)),
        element("score-instrument", leaf("instrument-name", name), id=f"P{number}-I1"),
        element("midi-instrument", leaf("midi-program", staff.program + 1), id=f"P{number}-I1"),
        id=f"P{number}",
    )


def _shortened(name: str) -> str:
    """For the start of every later system. Names tend to differ at their ends."""
    return name if len(name) <= 12 else f"{name[:5]}…{name[-6:]}"


def _measures(score: Score, part: list[int]) -> Iterator[Element]:
    writers = [
        NoteWriter(score.staves[staff], place, names=score.names_notes)
        for place, staff in enumerate(part, start=1)
    ]
    for index, bar in enumerate(score.bars):
        music = []
        for writer, staff in zip(writers, part, strict=True):
            if staff != part[0]:
                music.append(element("backup", leaf("duration", bar.length)))
            music.extend(writer.measure(bar, bar.measures[staff]))
        yield element(
            "measure",
            element("print", new_system="yes") if index and not score.before(index) else None,
            _opening(score, index),
            group("attributes", *_attributes(score, part, index)),
            *(_directions(score, index) if part[0] == 0 else ()),
            *music,
            _above(leaf("words", bar.jump, font_style="italic", halign="right"))
            if bar.jump and part[0] == 0
            else None,
            _closing(score, index),
            number=score.number(index),
            implicit="yes" if bar.length != bar.meter.length else None,
        )


def _attributes(score: Score, part: list[int], index: int) -> Iterator[Element]:
    bar, before = score.bars[index], score.before(index)
    if not index:
        yield leaf("divisions", QUARTER)
    if not before or before.key.fifths != bar.key.fifths:
        mode = leaf("mode", "minor" if bar.key.minor else "major")
        yield element("key", leaf("fifths", bar.key.fifths), mode)
    if not before or before.meter != bar.meter:
        yield element("time", leaf("beats", bar.meter.count), leaf("beat-type", bar.meter.unit))
    if not index:
        yield leaf("staves", len(part))
        if score.staves[part[-1]].tuning:
            yield leaf("part-symbol", "bracket")
    for place, staff in enumerate(part, start=1):
        for mark in bar.measures[staff].marks:
            if mark.kind == "clef" and mark.tick == bar.start:
                yield mark_element(mark, place)
    for place, staff in enumerate(part, start=1):
        if not index and score.staves[staff].tuning:
            yield _strings(score.staves[staff], place)


def _strings(staff: Staff, place: int) -> Element:
    return element(
        "staff-details",
        leaf("staff-lines", len(staff.tuning)),
        *(_string(pitch, line) for line, pitch in enumerate(reversed(staff.tuning), start=1)),
        leaf("capo", staff.capo) if staff.capo else None,
        number=place,
    )


def _string(pitch: int, line: int) -> Element:
    letter, alter, octave = plainly_named(pitch)
    return element(
        "staff-tuning",
        leaf("tuning-step", letter),
        leaf("tuning-alter", alter) if alter else None,
        leaf("tuning-octave", octave),
        line=line,
    )


def _directions(score: Score, index: int) -> Iterator[Element]:
    """What stands over the start of a bar: a piece's heading, and the tempo with its feel."""
    bar, before = score.bars[index], score.before(index)
    if bar.heading and not before:
        yield _above(leaf("rehearsal", bar.heading, enclosure="none"))
    feel = leaf("words", f"{score.feel(index)} ", font_weight="bold") if score.feel(index) else None
    if not before or before.tempo != bar.tempo:
        sound = element("sound", tempo=f"{bar.tempo.bpm * bar.tempo.beat / QUARTER:g}")
        shown = _metronome(bar.tempo) if score.shows_tempo else None
        yield sound if feel is None and shown is None else _above(feel, shown, sound=sound)
    elif feel is not None:
        yield _above(feel)


def _above(*signs: Element | None, sound: Element | None = None) -> Element:
    kinds = (group("direction-type", sign) for sign in signs)
    return element("direction", *kinds, leaf("staff", 1), sound, placement="above")


def _metronome(tempo: Tempo) -> Element:
    value, dots = dotted(tempo.beat) or (EIGHTH, 0)
    return element(
        "metronome",
        leaf("beat-unit", VALUE_NAMES[value]),
        *(element("beat-unit-dot") for _ in range(dots)),
        leaf("per-minute", tempo.bpm),
    )


def _barline(location: str, style: str, ending: Element | None, repeat: str) -> Element | None:
    # MuseScore 3 complains of an ending on a bar line without a style.
    drawn = leaf("bar-style", style or "regular") if style or ending is not None else None
    dots = element("repeat", direction=repeat) if repeat else None
    line = element("barline", drawn, ending, dots, location=location)
    return line if len(line) else None


def _ending(bar: Bar, neighbour: Bar | None, kind: str) -> Element | None:
    if not bar.endings or (neighbour and neighbour.endings == bar.endings):
        return None
    passes = ", ".join(map(str, bar.endings))
    return leaf("ending", f"{passes}." if kind == "start" else "", number=passes, type=kind)


def _opening(score: Score, index: int) -> Element | None:
    bar = score.bars[index]
    style, repeat = ("heavy-light", "forward") if bar.opens_repeat else ("", "")
    return _barline("left", style, _ending(bar, score.before(index), "start"), repeat)


def _closing(score: Score, index: int) -> Element | None:
    bar, after = score.bars[index], None if score.closes_piece(index) else score.bars[index + 1]
    ending = _ending(bar, after, "stop" if bar.closes_repeat else "discontinue")
    if bar.closes_repeat or not after:
        return _barline("right", "light-heavy", ending, "backward" if bar.closes_repeat else "")
    return _barline(
        "right", "light-light" if after.key.fifths != bar.key.fifths else "", ending, ""
    )
