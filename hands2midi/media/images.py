"""Read still pictures."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import PIL.Image
import PIL.ImageOps

from hands2midi.arrays import Image
from hands2midi.errors import InputError
from hands2midi.media.files import read_bytes
from hands2midi.media.svg import rasterised

IMAGE_SUFFIXES = (".jpg", ".jpeg", ".png", ".bmp", ".tif", ".tiff", ".webp")
MOST_PIXELS = 80_000_000
_FORMATS = ("JPEG", "PNG", "BMP", "TIFF", "WEBP", "GIF")


@contextmanager
def _complaining(path: Path) -> Iterator[None]:
    read_bytes(path, limit=1)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except PIL.Image.DecompressionBombError as error:
        raise InputError(
            f"{path} has more than {MOST_PIXELS // 10**6} million pixels. Save it smaller."
        ) from error
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(f"{path} is not a picture that can be read. Save it as PNG.") from error


def open_picture(path: Path, *, svg_px: int = 0) -> tuple[PIL.Image.Image, int]:
    """Open a picture without decoding it. Also return the zoom that made an SVG `svg_px`."""
    with _complaining(path):
        if path.suffix.lower() == ".svg":
            return rasterised(path, at_least_px=svg_px, most_pixels=MOST_PIXELS)
        picture = PIL.Image.open(path, formats=_FORMATS)
        if picture.width * picture.height > MOST_PIXELS:
            picture.close()
            raise PIL.Image.DecompressionBombError
        return picture, 1


def decoded(picture: PIL.Image.Image, path: Path) -> PIL.Image.Image:
    """The picture the way its camera was held, with eight bits of L, RGB or RGBA."""
    try:
        PIL.ImageOps.exif_transpose(picture, in_place=True)
        if picture.mode.startswith(("I", "F")):
            values = np.asarray(picture)
            top = next((top for top in (1, 255, 65535) if values.max() <= top), values.max())
            return PIL.Image.fromarray((values.clip(0) * np.float32(255 / top)).astype(np.uint8))
        wanted = "RGBA" if picture.has_transparency_data else "L" if picture.mode in "1L" else "RGB"
        return picture if picture.mode == wanted else picture.convert(wanted)
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(f"{path} is damaged: {error}. Save it again as PNG.") from error


def read_image(path: Path) -> Image:
    """Return a picture as RGB."""
    with open_picture(path)[0] as picture:
        return np.array(decoded(picture, path).convert("RGB"))
