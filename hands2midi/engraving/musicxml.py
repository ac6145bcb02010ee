"""MusicXML 3.1, plain and compressed."""

import io
import zipfile
from collections.abc import Iterator
from xml.sax.saxutils import escape

from hands2midi.engraving.musicxml_notes import NoteWriter, mark_xml, tag
from hands2midi.notation.keys import plainly_named
from hands2midi.notation.model import Bar, Score, Staff
from hands2midi.rhythm.meter import EIGHTH, QUARTER, VALUE_NAMES, dotted

_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 3.1 Partwise//EN" \
"http://www.musicxml.org/dtds/partwise.dtd">
<score-partwise version="3.1">"""
_MEDIA_TYPE = "application/vnd.recordare.musicxml"
_CONTAINER = f"""<?xml version="1.0" encoding="UTF-8"?>
<container><rootfiles>
<rootfile full-path="score.musicxml" media-type="{_MEDIA_TYPE}+xml"/>
</rootfiles></container>
"""


def musicxml(score: Score) -> bytes:
    """Write the score. A note's `id` is "n", its row, and a count for its tied pieces."""
    numbers = list(range(len(score.staves)))
    parts = [numbers] if score.joined else [[number] for number in numbers]
    lines = [_HEAD]
    if score.title:
        lines.append(tag("work", tag("work-title", escape(score.title))))
    composer = tag("creator", escape(score.composer), type="composer") if score.composer else ""
    lines.append(tag("identification", composer + tag("encoding", tag("software", "hands2midi"))))
    listed = (
        _score_part(n, score.staves[part[0]], score.joined) for n, part in enumerate(parts, 1)
    )
    lines.append(tag("part-list", "".join(listed)))
    for number, part in enumerate(parts, start=1):
        lines += [f'<part id="P{number}">', *_measures(score, part), "</part>"]
    return "\n".join([*lines, "</score-partwise>\n"]).encode()


def mxl(score: Score) -> bytes:
    """Write the score zipped. Its dates are fixed, so that equal scores give equal files."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr(zipfile.ZipInfo("mimetype"), _MEDIA_TYPE)
        files = {"META-INF/container.xml": _CONTAINER.encode(), "score.musicxml": musicxml(score)}
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def _score_part(number: int, staff: Staff, joined: bool) -> str:
    name = escape("Piano" if joined and not staff.program else staff.name)
    sound = tag("midi-program", staff.program + 1)
    return tag(
        "score-part",
        (tag("part-name", name, print_object="no") if joined else tag("part-name", name))
        + tag("score-instrument", tag("instrument-name", name), id=f"P{number}-I1")
        + tag("midi-instrument", sound, id=f"P{number}-I1"),
        id=f"P{number}",
    )


def _measures(score: Score, part: list[int]) -> Iterator[str]:
    writers = [NoteWriter(score.staves[staff], place) for place, staff in enumerate(part, start=1)]
    for index, bar in enumerate(score.bars):
        pickup = ' implicit="yes"' if bar.lead else ""
        yield f'<measure number="{score.number(index)}"{pickup}>'
        if bar.opens_repeat:
            yield _barline("left", "heavy-light", '<repeat direction="forward"/>')
        yield from _attributes(score, part, index)
        if index == 0 and part[0] == 0:
            yield _tempo(score)
        for writer, staff in zip(writers, part, strict=True):
            if staff != part[0]:
                yield tag("backup", tag("duration", bar.length))
            yield from writer.measure(bar, bar.measures[staff])
        following = score.bars[index + 1] if index + 1 < len(score.bars) else None
        yield from _closing(bar, following)
        yield "</measure>"


def _attributes(score: Score, part: list[int], index: int) -> Iterator[str]:
    bar, before = score.bars[index], score.bars[index - 1] if index else None
    inner = "" if before else tag("divisions", QUARTER)
    if not before or before.key.fifths != bar.key.fifths:
        mode = tag("mode", "minor" if bar.key.minor else "major")
        inner += tag("key", tag("fifths", bar.key.fifths) + mode)
    if not before or before.meter != bar.meter:
        inner += tag("time", tag("beats", bar.meter.count) + tag("beat-type", bar.meter.unit))
    if not before:
        inner += tag("staves", len(part))
        inner += tag("part-symbol", "bracket") * bool(score.staves[part[-1]].tuning)
    for place, staff in enumerate(part, start=1):
        marks = bar.measures[staff].marks
        inner += "".join(mark_xml(m, place) for m in marks if m[:2] == (bar.start, "clef"))
    for place, staff in enumerate(part, start=1):
        if not before and score.staves[staff].tuning:
            inner += _strings(score.staves[staff], place)
    if inner:
        yield tag("attributes", inner)


def _strings(staff: Staff, place: int) -> str:
    inner = tag("staff-lines", len(staff.tuning))
    for line, pitch in enumerate(reversed(staff.tuning), start=1):
        letter, alter, octave = plainly_named(pitch)
        sign = tag("tuning-alter", alter) if alter else ""
        named_pitch = tag("tuning-step", letter) + sign + tag("tuning-octave", octave)
        inner += tag("staff-tuning", named_pitch, line=line)
    return tag("staff-details", inner + tag("capo", staff.capo) * bool(staff.capo), number=place)


def _tempo(score: Score) -> str:
    value, dots = dotted(score.beat) or (EIGHTH, 0)
    unit = tag("beat-unit", VALUE_NAMES[value]) + "<beat-unit-dot/>" * dots
    mark = tag("direction-type", tag("metronome", unit + tag("per-minute", score.bpm)))
    sound = tag("sound", tempo=f"{score.bpm * score.beat / QUARTER:g}")
    return tag("direction", mark + tag("staff", 1) + sound, placement="above")


def _barline(location: str, style: str, extra: str = "") -> str:
    return tag("barline", tag("bar-style", style) + extra, location=location)


def _closing(bar: Bar, following: Bar | None) -> Iterator[str]:
    if bar.closes_repeat:
        yield _barline("right", "light-heavy", '<repeat direction="backward"/>')
    elif following is None:
        yield _barline("right", "light-heavy")
    elif following.key.fifths != bar.key.fifths:
        yield _barline("right", "light-light")
