"""Turn an SVG file into pixels, without following any link out of it."""

import io
import math
import re
from pathlib import Path
from xml.etree import ElementTree

import PIL.Image

from hands2midi.errors import InputError
from hands2midi.media.files import read_bytes

_PX_PER = {"": 1, "px": 1, "pt": 96 / 72, "pc": 16, "in": 96, "mm": 96 / 25.4, "cm": 96 / 2.54}
_LENGTH = re.compile(r"\s*([0-9.eE+]+)\s*([a-z]*)\s*")


def _size(root: ElementTree.Element) -> tuple[int, int]:
    box = root.get("viewBox", "0 0 100 100").replace(",", " ").split()
    sides = []
    for name, fallback in zip(("width", "height"), box[2:], strict=True):
        found = _LENGTH.fullmatch(root.get(name, ""))
        known = found and found[2] in _PX_PER
        sides.append(float(found[1]) * _PX_PER[found[2]] if found and known else float(fallback))
    return max(round(sides[0]), 1), max(round(sides[1]), 1)


def rasterised(path: Path, *, at_least_px: int, most_pixels: int) -> tuple[PIL.Image.Image, int]:
    """Return the picture, and by how much it was enlarged so that its longer side is enough."""
    import resvg_py

    try:
        root = ElementTree.fromstring(read_bytes(path))
        width, height = _size(root)
        if width * height > most_pixels:
            raise PIL.Image.DecompressionBombError
        for element in root.iter():
            for name, value in list(element.attrib.items()):
                if name.endswith("href") and not value.startswith(
                    ("#", "data:image/png", "data:image/jp")
                ):
                    del element.attrib[name]
        zoom = max(math.ceil(at_least_px / max(width, height)), 1)
        root.attrib.setdefault("viewBox", f"0 0 {width} {height}")
        root.attrib |= {"width": str(zoom * width), "height": str(zoom * height)}
        text = ElementTree.tostring(root, encoding="unicode")
        png = resvg_py.svg_to_bytes(svg_string=text, skip_system_fonts=True, dpi=96)
    except (
        ElementTree.ParseError,
        ValueError,
        OverflowError,
        RecursionError,
        LookupError,
    ) as error:
        raise InputError(
            f"{path} is not an SVG that can be read ({error}). Save it as PNG."
        ) from error
    return PIL.Image.open(io.BytesIO(bytes(png))), zoom
