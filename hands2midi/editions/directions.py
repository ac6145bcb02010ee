"""The words and signs between the notes: tempo, loudness, pedal and jumps."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from hands2midi.editions.printed import Direction

VELOCITIES = {"ppp": 20, "pp": 33, "p": 49, "mp": 64, "mf": 80, "f": 96, "ff": 112, "fff": 124}
# Each note type, in quarters.
TYPES = {"long": 16, "breve": 8, "whole": 4, "half": 2, "quarter": 1, "eighth": 0.5} | {
    name: 0.25 / 2**n for n, name in enumerate(("16th", "32nd", "64th", "128th", "256th"))
}
# Quarters a minute, where a score has only the word.
_TEMPO_WORDS = {
    "grave": 40, "largo": 50, "lento": 52, "larghetto": 63, "adagio": 66, "andante": 84,
    "andantino": 92, "moderato": 108, "allegretto": 116, "allegro": 132, "vivace": 160,
    "presto": 180, "prestissimo": 200,
}  # fmt: skip
_SIGNS = ("segno", "coda", "tocoda", "fine", "dacapo", "dalsegno")
# Finale and Sibelius often write a jump as mere text.
_SIGN_WORDS = {
    "dacapo": r"d\.\s?c\b|da capo",
    "dalsegno": r"d\.\s?s\b|dal segno",
    "fine": r"fine\W*$",
    "tocoda": r"(to|al) coda",
}
_DECIMAL = re.compile(r"[+-]?([0-9]{1,12}([.,][0-9]{0,20})?|[.,][0-9]{1,20})")


def number_in(
    element: Element, path: str, default: float | None, *, low: float, high: float = 1e9
) -> float:
    """The number in a child element. One that is needed and absent, or absurd, is a ValueError."""
    text = element.findtext(path, "").strip()
    if not text and default is not None:
        return default
    if (value := _decimal(text)) is None or not low <= value <= high:
        raise ValueError(f"its <{path}> is {text[:20]!r}, which is no possible value")
    return value


def _decimal(text: str | None) -> float | None:
    found = _DECIMAL.fullmatch((text or "").strip())
    return float(found[0].replace(",", ".")) if found else None


def directions_in(element: Element, tick: int, division: float) -> Iterator[Direction]:
    """From a <direction> or a <sound>. `division` is the file's unit of time, in ticks."""
    offset = max(round((_decimal(element.findtext("offset")) or 0) * division), -tick)
    staff = round(number_in(element, "staff", 1, low=1, high=99))
    sound = next(element.iter("sound"), Element("sound"))
    if (tempo := _decimal(sound.get("tempo")) or _printed_tempo(element)) and 5 <= tempo <= 2000:
        yield Direction(tick, staff, "tempo", str(tempo))
    for mark in element.iterfind("direction-type/dynamics/*"):
        if mark.tag.isascii() and mark.tag.isalpha():
            yield Direction(tick, staff, "dynamic", mark.tag)
    for pedal in element.iter("pedal"):
        if (kind := pedal.get("type", "")) in ("start", "change", "stop"):
            yield Direction(tick, staff, "pedal", kind)
    for wedge in element.iter("wedge"):
        if (kind := wedge.get("type", "")) in ("crescendo", "diminuendo", "stop"):
            yield Direction(tick + offset, staff, "hairpin", kind)
    if _printed_tempo(element):
        yield Direction(tick, staff, "tempo mark", "")
    said = " ".join("".join(c for c in _words(element) if c.isprintable() or c.isspace()).split())
    if re.search(r"[^\W\d]{2}", said):
        yield Direction(tick, staff, "jump" if signs_in(element) else "words", said[:60])


def _printed_tempo(element: Element) -> float | None:
    for mark in element.iter("metronome"):
        count = re.search(r"[0-9]{1,4}(\.[0-9]{1,4})?", mark.findtext("per-minute", ""))
        if count and (quarters := TYPES.get(mark.findtext("beat-unit", "").strip())):
            return float(count[0]) * quarters * (2 - 0.5 ** len(mark.findall("beat-unit-dot")))
    first = re.match(r"\s*([A-Z][a-z]+)", _words(element))
    return _TEMPO_WORDS.get(first[1].lower()) if first else None


def _words(element: Element) -> str:
    return "".join(words.text or "" for words in element.iter("words"))


def signs_in(element: Element) -> set[str]:
    """The jumps, and the places that they lead to."""
    stated = {
        sign
        for sound in (element, *element.iter("sound"))
        for sign in _SIGNS
        if sound.get(sign, "no") != "no"
    }
    words = _words(element).strip()
    said = {sign for sign, pattern in _SIGN_WORDS.items() if re.match(pattern, words, re.I)}
    drawn = {sign for sign in ("segno", "coda") if element.find(f".//{sign}") is not None}
    return stated or said or drawn
