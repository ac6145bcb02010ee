"""Small MusicXML scores, written as tersely as a notation program never would."""

import re


def note(text, length=1, *inner, staff=1, voice=None, before=""):
    """`text` is like C4, F#5 or r; `length` is in quarters."""
    pitch = "<rest/>"
    if found := re.fullmatch(r"([A-G])([#b]?)(\d)", text):
        alter = {"#": "<alter>1</alter>", "b": "<alter>-1</alter>", "": ""}[found[2]]
        pitch = f"<pitch><step>{found[1]}</step>{alter}<octave>{found[3]}</octave></pitch>"
    duration = f"<duration>{round(12 * length)}</duration>" if length else ""
    ties = "".join(part for part in inner if part.startswith("<tie "))
    rest = "".join(part for part in inner if not part.startswith("<tie "))
    place = f"<voice>{voice or 4 * staff - 3}</voice><staff>{staff}</staff>"
    return f"<note>{before}{pitch}{duration}{ties}{place}{rest}</note>\n"


def line(text, length=1, **options):
    return "".join(note(each, length, **options) for each in text.split())


def back(length):
    return f"<backup><duration>{round(12 * length)}</duration></backup>"


def finger(text):
    return f"<notations><technical><fingering>{text}</fingering></technical></notations>"


def part(*bars, name="Piano", staves=2, attributes=""):
    opening = (
        "<attributes><divisions>12</divisions><key><fifths>0</fifths></key><time><beats>4</beats>"
        f"<beat-type>4</beat-type></time><staves>{staves}</staves>{attributes}</attributes>"
    )
    bars = (opening + bars[0], *bars[1:])
    return name, "".join(f'<measure number="{n}">{b}</measure>' for n, b in enumerate(bars, 1))


def score(*parts, head='<?xml version="1.0" encoding="UTF-8"?>\n'):
    listed = "".join(
        f'<score-part id="P{n}"><part-name>{name}</part-name></score-part>'
        for n, (name, _) in enumerate(parts)
    )
    music = "".join(f'<part id="P{n}">{bars}</part>' for n, (_, bars) in enumerate(parts))
    title = "<work><work-title>Étude</work-title></work><!-- kept -->"
    return f"{head}<score-partwise>{title}<part-list>{listed}</part-list>{music}</score-partwise>\n"


def saved(text, path, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


OPEN = '<barline location="left"><repeat direction="forward"/></barline>'
CLOSE = '<barline><repeat direction="backward"/></barline>'


def ending(number, music):
    start = f'<barline location="left"><ending number="{number}" type="start"/></barline>'
    return f'{start}{music}<barline><ending number="{number}" type="stop"/></barline>'


def with_bass(upper, bass):
    return upper + back(4) + note(bass, 4, staff=2)


SONG = score(
    part(
        OPEN + with_bass(note("C5", 1, finger(1)) + line("D5 E5 F5"), "C3"),
        ending(1, with_bass(line("G5 F5 E5 D5"), "G2") + CLOSE),
        ending(
            2, with_bass(line("G5 A5 B5") + note("C6", 1, "<lyric><text>a</text></lyric>"), "E3")
        ),
    )
)
