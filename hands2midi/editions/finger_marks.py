"""Write fingers into the user's own file, and change no other byte of it."""

from collections.abc import Mapping

from hands2midi.editions.document import Document
from hands2midi.editions.printed import PrintedNote
from hands2midi.notes import LEFT


def with_fingers(document: Document, fingers: Mapping[PrintedNote, tuple[str, int]]) -> Document:
    """Give each head a hand's finger. One that is printed on the head, and differs, is replaced."""
    edits = []
    for head, (hand, finger) in fingers.items():
        if head.finger == finger:
            continue
        place = "below" if hand == LEFT else "above"
        mark = f'<fingering placement="{place}">{finger}</fingering>'
        if printed := list(head.element.iter("fingering")):
            spans = [_whole(document, *document.spans[element]) for element in printed]
            edits += [(*spans[0], mark), *((*span, "") for span in spans[1:])]
        else:
            edits.append(_insertion(document, head, f"<technical>{mark}</technical>"))
    return document.spliced(edits)


def _whole(document: Document, start: int, closing: int) -> tuple[int, int]:
    """An empty element may have no end tag."""
    opened = document.text.index(b">", start) + 1
    if document.text[opened - 2 : opened] == b"/>":
        return start, opened
    return start, document.text.index(b">", closing) + 1


def _insertion(document: Document, head: PrintedNote, technical: str) -> tuple[int, int, str]:
    for notations in head.element.findall("notations"):
        if len(notations) and notations.get("print-object") != "no":
            at = document.spans[notations][1]
            return at, at, technical
    # The schema wants notations before these.
    later = [document.spans[e][0] for e in head.element if e.tag in ("lyric", "play", "listen")]
    at = min(later, default=document.spans[head.element][1])
    return at, at, f"<notations>{technical}</notations>"
