"""Words and drawings as coverage, from 0 to 255. Typst sets them, in the fonts that it carries."""

import io
import json
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import PIL.Image

from hands2midi.arrays import Image

# At this resolution a point is a pixel.
_PPI = 72.0
# Users' text reaches these as data only, never as source.
_LABELS = """
#let size = float(sys.inputs.size) * 1pt
#set page(width: auto, height: auto, margin: 2pt, fill: white)
#set text(font: "DejaVu Sans Mono", weight: "bold", size: size, tracking: -0.06em)
#show regex("[♯♭]+"): sign => text(size: 0.9 * size, baseline: -0.08em, sign)
#for label in json(bytes(sys.inputs.labels)) { page(label) }
"""
_TITLE = """
#let size = float(sys.inputs.size) * 1pt
#set page(width: float(sys.inputs.width) * 1pt, height: auto, margin: 0.4 * size, fill: white)
#set text(font: "Libertinus Serif", size: size)
#set par(leading: 0.4em, spacing: 0.55 * size)
#set align(center)
#sys.inputs.title

#text(size: 0.5 * size, style: "italic", sys.inputs.composer)
"""
_DRAWING = """
#set page(width: auto, height: auto, margin: 0pt, fill: white)
#image(bytes(sys.inputs.svg), format: "svg", width: float(sys.inputs.width) * 1pt)
"""


def labels(texts: Iterable[str], size_px: float) -> dict[str, Image]:
    """Short words in a bold sans serif, each with a margin of two pixels."""
    if not (wanted := sorted(set(texts) - {""})):
        return {}
    pages = _typeset(_LABELS, labels=json.dumps(wanted), size=size_px)
    return dict(zip(wanted, pages, strict=True))


def title_block(title: str, composer: str, *, size_px: float, width_px: int) -> Image:
    """Centred, and wrapped to the width. The computer's own fonts fill in for other scripts."""
    title, composer = (text.encode(errors="replace").decode() for text in (title, composer))
    words = {"title": title, "composer": composer}
    return _typeset(_TITLE, system_fonts=True, size=size_px, width=width_px, **words)[0]


def drawing(svg: str, width_px: int) -> Image:
    """Of an SVG in black, whose text is set in Libertinus Serif."""
    return _typeset(_DRAWING, svg=svg, width=width_px)[0]


def _typeset(source: str, *, system_fonts: object = False, **inputs: object) -> list[Image]:
    import typst

    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch) / "words.typ").write_text(source, encoding="utf-8")
        made = typst.compile(
            str(path),
            format="png",
            ppi=_PPI,
            ignore_system_fonts=not system_fonts,
            sys_inputs={name: str(value) for name, value in inputs.items()},
        )
    pages = made if isinstance(made, list) else [made]
    return [255 - np.asarray(PIL.Image.open(io.BytesIO(page)).convert("L")) for page in pages]
