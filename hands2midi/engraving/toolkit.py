"""Verovio, made to say when it fails. Left to itself, it draws a blank page."""

import locale
import sys
from contextlib import suppress
from importlib import resources
from pathlib import Path
from typing import Any

from hands2midi.errors import OutputError, SetupError

# With its fonts in order, Verovio cannot fail on this.
_ONE_NOTE = """<?xml version="1.0" encoding="UTF-8"?>
<score-partwise><part-list><score-part id="P"><part-name/></score-part></part-list>
<part id="P"><measure number="1"><attributes><divisions>1</divisions></attributes>
<note><pitch><step>C</step><octave>5</octave></pitch><duration>4</duration><type>whole</type></note>
</measure></part></score-partwise>"""


def new_toolkit() -> Any:
    """A toolkit that knows where its fonts are."""
    import verovio

    fonts = _font_folder()
    if sys.platform == "win32" and not fonts.isascii():
        # Verovio hands its paths to the C library as UTF-8, which Windows otherwise takes for the
        # local code page. It reads glyphs as it draws, so the setting has to stay.
        with suppress(locale.Error):
            locale.setlocale(locale.LC_CTYPE, ".UTF8")
    verovio.enableLog(verovio.LOG_OFF)
    toolkit: Any = verovio.toolkit(False)
    # Without these, Verovio 5.0 aborts the process.
    present = all(Path(fonts, f"{name}.xml").is_file() for name in ("Bravura", "Leipzig"))
    if not present or not toolkit.setResourcePath(fonts):
        raise _without_fonts()
    return toolkit


def check_fonts() -> None:
    """Verovio tells only of its text font. That of the signs shows when music is loaded."""
    if not new_toolkit().loadData(_ONE_NOTE):
        raise _without_fonts()


def _font_folder() -> str:
    return str(resources.files("verovio") / "data")


def _without_fonts() -> SetupError:
    return SetupError(
        f"The music fonts in {_font_folder()} cannot be loaded, so no page can be drawn. Install "
        "hands2midi again, if need be in a folder whose name has only the letters A to Z."
    )


def load(toolkit: Any, document: str) -> None:
    """Lay out a document in the format that the toolkit was told to expect."""
    if not toolkit.loadData(document) or not toolkit.getPageCount():
        check_fonts()
        raise OutputError(
            "The music cannot be laid out on a page. Write it as .musicxml instead, and open that "
            "in a notation program."
        )


def drawings(toolkit: Any) -> list[str]:
    """The SVG of each page of what was loaded."""
    pages = [toolkit.renderToSVG(page + 1) for page in range(toolkit.getPageCount())]
    if not any('class="staff"' in page for page in pages):
        raise OutputError(
            "The pages came out blank. Write the music as .musicxml instead, and run "
            "hands2midi doctor."
        )
    return pages
