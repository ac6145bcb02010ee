"""Open a MusicXML file, plain or zipped, and keep its very bytes for writing it back.

Nothing outside the file is read: a DTD is never fetched, and entities are refused.
"""

import codecs
import io
import re
import zipfile
import zlib
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from hands2midi.engraving.musicxml import zipped
from hands2midi.errors import InputError
from hands2midi.media.files import read_bytes
from hands2midi.midi.performance import EDITION_SUFFIXES

# A symphony's full score has about 30 MB.
MAX_BYTES = 64 * 2**20
# Such a score has about a million elements.
_MAX_ELEMENTS = 3_000_000
_CONTAINER = "META-INF/container.xml"
_MARKS = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
_UNMARKED = {b"<\0": "utf-16-le", b"\0<": "utf-16-be"}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
# The elements at which fingers are added or changed.
_LOCATED = frozenset({"note", "notations", "fingering", "lyric", "play", "listen"})


@dataclass(frozen=True, slots=True)
class Document:
    """`text` is the score in UTF-8, whatever its file's `encoding`.

    `spans` says where an element's start tag and its end tag begin. `members` is the whole of a
    zipped file, in which the score is `member`.
    """

    root: Element
    text: bytes
    encoding: str
    spans: dict[Element, tuple[int, int]]
    members: dict[str, bytes] = field(default_factory=dict)
    member: str = ""

    def spliced(self, edits: list[tuple[int, int, str]]) -> Self:
        """Replace stretches of the text. Only `text` follows; the result is for writing."""
        pieces, done = [], 0
        for start, stop, new in sorted(edits):
            pieces += [self.text[done:start], new.encode()]
            done = stop
        return replace(self, text=b"".join([*pieces, self.text[done:]]))

    def plain(self) -> bytes:
        return self.text.decode().encode(self.encoding)

    def for_drawing(self) -> str:
        """Without the declarations, which may name another encoding or a DTD."""
        start, closing = self.spans[self.root][0], f"</{self.root.tag}".encode()
        return self.text[start : self.text.rindex(closing)].decode() + f"</{self.root.tag}>"

    def packed(self) -> bytes:
        """As .mxl, with the pictures and parts that the original had beside the score."""
        if not self.members:
            return zipped(self.plain())
        with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
            for name, data in (self.members | {self.member: self.plain()}).items():
                method = zipfile.ZIP_STORED if name == "mimetype" else zipfile.ZIP_DEFLATED
                archive.writestr(zipfile.ZipInfo(name), data, method)
        return out.getvalue()


def is_edition(path: Path) -> bool:
    """Whether a file is meant as MusicXML, by its name or its first bytes."""
    if path.suffix.lower() in EDITION_SUFFIXES:
        return True
    return b"<score-partwise" in read_bytes(path, limit=1024).replace(b"\0", b"")


def open_document(path: Path) -> Document:
    """A zip is told by its content, since programs differ on which extension it gets."""
    data = read_bytes(path, limit=MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise InputError(f"{path} is larger than {MAX_BYTES >> 20} MB. Export the part alone.")
    members = _unpacked(data, path) if data.startswith(b"PK") else {}
    member = _score_member(members, path) if data.startswith(b"PK") else ""
    document = _parsed(members[member] if member else data, path)
    if document.root.tag not in ("score-partwise", "score-timewise"):
        raise InputError(
            f"{path} is XML, but not a MusicXML score: it holds <{document.root.tag[:40]}>. "
            "Export it from your notation program as MusicXML."
        )
    return replace(document, members=members, member=member)


def _unpacked(data: bytes, path: Path) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            if sum(entry.file_size for entry in entries) > MAX_BYTES:
                raise InputError(
                    f"{path} unpacks to more than {MAX_BYTES >> 20} MB. Export the part alone."
                )
            if any(
                e.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for e in entries
            ):
                raise zipfile.BadZipFile("it is packed by a method that MusicXML does not allow")
            # Asking for the stated size, and no more, holds even if that size is a lie.
            return {entry.filename: archive.open(entry).read(entry.file_size) for entry in entries}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise InputError(f"{path} is a damaged .mxl file ({error}). Export it again.") from error


def _score_member(members: dict[str, bytes], path: Path) -> str:
    listed = (
        _parsed(members[_CONTAINER], path).root.iter("rootfile") if _CONTAINER in members else ()
    )
    named = [entry.get("full-path", "").lstrip("/") for entry in listed]
    named += [
        name
        for name in members
        if name.lower().endswith((".xml", ".musicxml")) and not name.startswith(("META-", "__MAC"))
    ]
    if (found := next((name for name in named if name in members), None)) is None:
        raise InputError(f"{path} is a zip file with no MusicXML score in it.")
    return found


def _decoded(data: bytes) -> tuple[str, str]:
    """The text, with any byte-order mark, and the encoding that gives its bytes back."""
    declared = _DECLARED.match(data[:200])
    wide = (_MARKS | _UNMARKED).get(data[:2])
    stated = declared[1].decode() if declared else "utf-8"
    # An editor may save the file again, and leave its declaration as it was.
    for encoding in [wide] if wide else ["utf-8", stated, "cp1252"]:
        try:
            text = data.decode(encoding)
            if text.encode(encoding) == data and "<" in text[:200]:
                text.encode()
                return text, encoding
        except LookupError, ValueError:
            continue
    return data.decode("latin-1"), "latin-1"


def _parsed(data: bytes, path: Path) -> Document:
    decoded, encoding = _decoded(data)
    text = decoded.encode()
    lead = len(text) - len(decoded.lstrip("\ufeff \t\r\n").encode())
    parser, builder = expat.ParserCreate("utf-8"), TreeBuilder()
    spans: dict[Element, tuple[int, int]] = {}
    opened: list[int] = []
    count = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal count
        if (count := count + 1) > _MAX_ELEMENTS or len(opened) > 100:
            raise InputError(f"{path} has more elements than any score. Export the part alone.")
        opened.append(lead + parser.CurrentByteIndex)
        builder.start(name, attributes)

    def end(name: str) -> None:
        element, began = builder.end(name), opened.pop()
        if name in _LOCATED or not opened:
            spans[element] = began, lead + parser.CurrentByteIndex

    def refuse_declaration(*_: object) -> None:
        raise InputError(
            f"{path} declares XML entities or attributes of its own, which a score never needs. "
            "Export it again from your notation program."
        )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.buffer_text = builder.data, True
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse_declaration
    try:
        parser.Parse(text[lead:].rstrip(b"\0\x1a"), True)
    except expat.ExpatError as error:
        line = error.lineno + text[:lead].count(b"\n")
        raise InputError(
            f"{path} is not readable MusicXML: {expat.ErrorString(error.code)} in line {line:,}. "
            "Export it again from your notation program."
        ) from error
    return Document(builder.close(), text, encoding, spans)
