"""The words at the head of a score. Many files have them only as text at places on the page."""

import re
from typing import NamedTuple
from xml.etree.ElementTree import Element


class Credits(NamedTuple):
    """`others` are the rest of the first page's words: subtitles, arrangers and rights."""

    title: str
    composer: str
    others: tuple[str, ...]


class _Credit(NamedTuple):
    text: str
    kind: str
    at_right: bool
    size: float


def credits_of(root: Element) -> Credits:
    """Untyped words are the title if they are the largest, and the composer if at the right."""
    printed = [_credit(each) for each in root.findall("credit") if each.get("page", "1") == "1"]
    untyped = [each for each in printed if not each.kind]
    large = [each for each in untyped if not each.at_right and each.size >= 14]
    titles = [
        *(each.text for each in printed if each.kind == "title"),
        *(each.text for each in sorted(large, key=lambda each: -each.size)),
        *(_line(root.findtext(path, "")) for path in ("work/work-title", "movement-title")),
    ]
    composers = [
        *(each.text for each in printed if each.kind == "composer"),
        *(each.text for each in untyped if each.at_right),
        _line(root.findtext("identification/creator[@type='composer']", "")),
    ]
    title, composer = (next(filter(None, texts), "") for texts in (titles, composers))
    others = [each.text for each in printed if each.kind != "page number"]
    others = others if printed else [_line(root.findtext("movement-title", ""))]
    return Credits(
        title, composer, tuple(t for t in dict.fromkeys(others) if t not in ("", title, composer))
    )


def _credit(credit: Element) -> _Credit:
    words = credit.findall("credit-words")
    style = words[0].attrib if words else {}
    size = re.match(r"[0-9]{1,3}", style.get("font-size", ""))
    return _Credit(
        _line(" ".join(each.text or "" for each in words)),
        credit.findtext("credit-type", "").strip(),
        "right" in (style.get("justify"), style.get("halign")),
        float(size[0]) if size else 0,
    )


def _line(text: str) -> str:
    return " ".join(text.split())
