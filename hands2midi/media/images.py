"""Read still pictures."""

import warnings
from pathlib import Path

import numpy as np
import PIL.Image
import PIL.ImageOps

from hands2midi.arrays import Image
from hands2midi.errors import InputError
from hands2midi.media.files import read_bytes

IMAGE_SUFFIXES = (".jpg", ".jpeg", ".png", ".bmp", ".tif", ".tiff", ".webp")


def read_image(path: Path) -> Image:
    """Return a picture as RGB, turned the way its camera was held."""
    read_bytes(path, limit=1)
    try:
        with warnings.catch_warnings(action="ignore"), PIL.Image.open(path) as stored:
            upright = PIL.ImageOps.exif_transpose(stored)
            if upright.mode.startswith("I;16"):
                upright = PIL.Image.fromarray((np.asarray(upright) >> 8).astype(np.uint8))
            return np.array(upright.convert("RGB"))
    except PIL.Image.DecompressionBombError as error:
        raise InputError(f"{path} has too many pixels. Save it at a smaller size.") from error
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(f"{path} is not a picture that can be read. Save it as JPEG.") from error
