"""Rewrite MusicXML so that Verovio draws all of it. Users' files never get these changes."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple
from xml.etree.ElementTree import Element

from hands2midi.engraving.elements import element, leaf

# Takes up room, and shows nothing.
PLACEHOLDER = "\u00a0"


class _Pedal(NamedTuple):
    """A pedal sign, and where it stands: in a measure's `direction`, so many divisions in."""

    time: float
    measure: Element
    direction: Element
    sign: Element


def prepare(root: Element, *, heading_lines: int) -> None:
    """Leave room for a heading of so many lines of Verovio's text, and mend the pedalling."""
    for own in [*root.findall("credit"), *root.findall("work"), *root.findall("movement-title")]:
        root.remove(own)
    for own in root.findall("identification"):
        for creator in own.findall("creator"):
            own.remove(creator)
    for _ in range(heading_lines):
        words = leaf("credit-words", PLACEHOLDER, justify="center", valign="top", default_y=9999)
        root.insert(0, element("credit", words, page=1))
    for part in root.findall("part"):
        _pair_pedals(part)
        _draw_ties(part)
        _widen_fingers(part)


def _draw_ties(part: Element) -> None:
    """Some programs write only the tie that sounds, and Verovio draws only the other kind."""
    for note in part.iterfind("measure/note[tie]"):
        if note.find("notations/tied") is None:
            tied = (element("tied", type=tie.get("type")) for tie in note.findall("tie"))
            note.append(element("notations", *tied))


def _widen_fingers(part: Element) -> None:
    """Verovio tucks a digit in beside a stem, and sets those of a second side by side.

    A digit with space around it goes beyond the stem instead, and above or below the other.
    """
    for measure in part.iterfind("measure[note]"):
        notes, beamed = measure.findall("note"), False
        for note, following in zip(notes, [*notes[1:], None], strict=True):
            in_chord = note.find("chord") is not None
            beamed = beamed if in_chord else note.find("beam") is not None
            in_chord |= following is not None and following.find("chord") is not None
            for finger in note.iterfind("notations/technical/fingering"):
                if finger.text and (not beamed or in_chord):
                    finger.text = f"{PLACEHOLDER}{finger.text}{PLACEHOLDER}"


def _pair_pedals(part: Element) -> None:
    """Verovio pairs each press with the next lift of its staff, and takes a change for a lift.

    So one sign too many or too few spoils all later lines. Here they are made to alternate.
    """
    measures = part.findall("measure")
    before = dict(zip(measures[1:], measures, strict=False))
    pedals = [pedal for measure in measures for pedal in sorted(_pedals(measure), key=_order)]
    staff = max((p.direction.findtext("staff", "1") for p in pedals), default="1")
    added: dict[Element, list[Element]] = defaultdict(list)
    down = False
    for pedal in pedals:
        presses = pedal.sign.get("type") != "stop"
        for kinds in pedal.direction.findall("direction-type"):
            if pedal.sign in kinds:
                kinds.remove(pedal.sign)
                if not len(kinds):
                    pedal.direction.remove(kinds)
        offset = pedal.direction.findtext("offset")
        if down and pedal.time <= 0 and pedal.measure in before:
            before[pedal.measure].append(_sign("stop", None, staff))
        elif down:
            added[pedal.direction].append(_sign("stop", offset, staff))
        if down := presses:
            added[pedal.direction].append(_sign("start", offset, staff))
    if down:
        measures[-1].append(_sign("stop", None, staff))
    for measure in {pedal.measure for pedal in pedals}:
        measure[:] = [
            each
            for child in measure
            for each in (child, *added.get(child, ()))
            if each.tag != "direction" or each.find("direction-type") is not None
        ]


def _order(pedal: _Pedal) -> tuple[float, bool]:
    return pedal.time, pedal.sign.get("type") != "stop"


def _pedals(measure: Element) -> Iterator[_Pedal]:
    if measure.find("direction/direction-type/pedal") is None:
        return
    now = 0.0
    for child in measure:
        if child.tag == "direction":
            for sign in child.iterfind("direction-type/pedal"):
                if sign.get("type") in ("start", "change", "stop"):
                    yield _Pedal(now + _number(child, "offset"), measure, child, sign)
        elif child.find("chord") is None:
            now += _number(child, "duration") * (-1 if child.tag == "backup" else 1)


def _number(parent: Element, name: str) -> float:
    with suppress(ValueError):
        return float(parent.findtext(name, "0"))
    return 0.0


def _sign(kind: str, offset: str | None, staff: str) -> Element:
    return element(
        "direction",
        element("direction-type", element("pedal", type=kind, line="yes")),
        leaf("offset", offset) if offset else None,
        leaf("staff", staff),
        placement="below",
    )
