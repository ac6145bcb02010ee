"""The formats that a score is written in, by extension."""

from collections.abc import Iterable

from hands2midi.engraving import pages
from hands2midi.engraving.braille import braille
from hands2midi.engraving.braille_text import has_cells
from hands2midi.engraving.lilypond import lilypond
from hands2midi.engraving.musicxml import musicxml, mxl
from hands2midi.engraving.quantised_midi import quantised_midi
from hands2midi.engraving.transliteration import transliteration_warnings
from hands2midi.midi.layouts import Layout
from hands2midi.notation.model import Score
from hands2midi.notation.options import Notation

# Any score can be written as these, and a piano score as all of `SCORE_SUFFIXES`.
PAGE_SUFFIXES = (".pdf", ".svg", ".musicxml", ".mxl")
SCORE_SUFFIXES = (*PAGE_SUFFIXES, ".ly", ".brf")


def score_files(
    score: Score, notation: Notation, suffixes: Iterable[str], *, layout: Layout | None = None
) -> dict[str, bytes]:
    """The content for each extension; ".mid" is the quantised performance."""
    wanted = set(suffixes)
    drawn = pages.svg_pages(score, notation) if wanted & {".pdf", ".svg"} else []
    writers = {
        ".pdf": lambda: pages.pdf(drawn, score, notation),
        ".svg": lambda: pages.svg(drawn, notation),
        ".musicxml": lambda: musicxml(score),
        ".mxl": lambda: mxl(score),
        ".ly": lambda: lilypond(score, notation),
        ".brf": lambda: braille(score),
        ".mid": lambda: quantised_midi(score, layout or Layout()),
        ".midi": lambda: quantised_midi(score, layout or Layout()),
    }
    return {suffix: writers[suffix]() for suffix in wanted}


def text_warnings(score: Score, suffixes: Iterable[str]) -> list[str]:
    """Say where a format cannot hold the title or the composer as they are."""
    if ".brf" not in suffixes:
        return []
    return transliteration_warnings([score.title, score.composer], has_cells, "Braille")
