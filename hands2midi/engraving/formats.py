"""The formats that a score is written in, by extension."""

from collections.abc import Collection, Iterable

from hands2midi.engraving.braille import braille
from hands2midi.engraving.braille_text import has_cells
from hands2midi.engraving.heading import Heading
from hands2midi.engraving.lilypond import lilypond
from hands2midi.engraving.musicxml import musicxml, mxl, score_element
from hands2midi.engraving.pages import font_warnings, page_files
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
    files = {}
    if wanted & {".pdf", ".svg"}:
        heading, roomy = Heading(score.title, score.composer), not score.joined
        files = page_files(
            score_element(score), heading, notation, wanted, breaks="smart", roomy=roomy
        )
    writers = {
        ".musicxml": lambda: musicxml(score),
        ".mxl": lambda: mxl(score),
        ".ly": lambda: lilypond(score, notation),
        ".brf": lambda: braille(score),
        ".mid": lambda: quantised_midi(score, layout or Layout()),
        ".midi": lambda: quantised_midi(score, layout or Layout()),
    }
    return files | {suffix: writers[suffix]() for suffix in wanted - set(files)}


def text_warnings(score: Score, suffixes: Collection[str]) -> list[str]:
    """Say where a format cannot hold the title or the composer as they are."""
    heading, warnings = Heading(score.title, score.composer), []
    if ".pdf" in suffixes:
        warnings += font_warnings(heading)
    if ".brf" in suffixes:
        warnings += transliteration_warnings(heading.texts(), has_cells, "Braille")
    return warnings
