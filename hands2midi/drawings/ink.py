"""Tell ink from paper, whatever the colours, the transparency and the light."""

from typing import NamedTuple

import cv2
import numpy as np
import PIL.Image

from hands2midi.arrays import Floats, Image

# The paper's shade is judged on a thumbnail of this size.
_THUMBNAIL_PX = 256
# The picture is read this many rows at a time, to spare memory.
_STRIP_ROWS = 256
# No shadow leaves less of the light than this; what is darker is a filled shape.
_DEEPEST_SHADOW = 0.55
# Less than this share of full ink is noise.
_FAINTEST = 0.1
# Less than this share of the ink nearby is JPEG's ringing.
_RINGING = 0.33


class Ink(NamedTuple):
    """`amount` is 0 on bare paper and at most 255. Up to `least` is noise."""

    amount: Image
    least: int
    strongest: int

    def marked(self) -> Image:
        """Not 0 where the pen has been."""
        limits = np.maximum(_RINGING * np.arange(256), self.least).astype(np.uint8)
        limit = cv2.LUT(cv2.dilate(self.amount, np.ones((13, 13), np.uint8)), limits)
        return cv2.compare(self.amount, limit, cv2.CMP_GT, limit)


def ink_of(picture: PIL.Image.Image) -> Ink:
    """Take a picture in mode L, RGB or RGBA."""
    step = max(max(picture.size) // (4 * _THUMBNAIL_PX), 1)
    size = (-(-picture.width // step), -(-picture.height // step))
    sample = np.asarray(picture.resize(size, PIL.Image.Resampling.NEAREST).convert("RGBA"))
    clear = bool((sample[..., 3] < 128).mean() > 0.5)
    seen = sample[sample[..., 3] >= 128, :3]
    if clear:  # White ink on a transparent ground needs a dark one.
        light_ink = bool(len(seen) and np.median(seen.min(1)) > 215)
    else:
        low, paper, high = np.percentile(seen.mean(1), [0.02, 50, 99.98])
        light_ink = paper < 128 and high - paper > paper - low
    shades = _shades(sample, light_ink)
    level = int(np.median(shades))
    even = clear or (cv2.absdiff(shades, np.full_like(shades, level)) <= 1).mean() > 0.5
    lighting = None if even else cv2.resize(_lighting(shades), picture.size)
    amount = np.empty(picture.size[::-1], np.uint8)
    table = (255 - 255 * np.arange(256) / max(level, 1)).clip(0, 255).astype(np.uint8)
    for top in range(0, picture.height, _STRIP_ROWS):
        rows = slice(top, min(top + _STRIP_ROWS, picture.height))
        strip = _shades(np.asarray(picture.crop((0, top, picture.width, rows.stop))), light_ink)
        if lighting is None:
            amount[rows] = cv2.LUT(strip, table)
        else:
            amount[rows] = 255 - cv2.divide(strip, lighting[rows], scale=255)
    noise = 0.0
    if lighting is not None:
        amount = cv2.GaussianBlur(amount, (0, 0), max(max(picture.size) / 2500, 0.7))
        noise = 2.5 * float(np.percentile(amount[::step, ::step], 70))
    strongest = int(amount.max())
    return Ink(amount, round(max(255 * _FAINTEST, noise)), strongest)


def _shades(pixels: Image, light_ink: bool) -> Image:
    """One channel in which paper is bright. A yellow pen counts as fully as a black one."""
    if pixels.ndim == 2:
        return pixels if not light_ink else cv2.bitwise_not(pixels)
    red, green, blue, *alpha = cv2.split(pixels)
    if light_ink:
        dark = cv2.max(cv2.max(red, green), blue)
    else:
        dark = cv2.bitwise_not(cv2.min(cv2.min(red, green), blue))
    return cv2.bitwise_not(cv2.multiply(dark, alpha[0], scale=1 / 255) if alpha else dark)


def _lighting(shades: Image) -> Image:
    """The paper's brightness without its marks, shadows included."""
    scale = min(_THUMBNAIL_PX / max(shades.shape), 1)
    size = [max(round(side * scale), 1) for side in shades.shape[::-1]]
    small = cv2.resize(shades, size, interpolation=cv2.INTER_AREA)
    padded = np.pad(small, 15, mode="edge")
    closed = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, np.ones((15, 15), np.uint8))[15:-15, 15:-15]
    # Without this, a shadow's edge would be traced as a line.
    closed = cv2.erode(closed, np.ones((3, 3), np.uint8))
    smooth = _smooth_surface(small)
    paper = np.where(closed < _DEEPEST_SHADOW * smooth, smooth, closed)
    return np.asarray(paper.clip(1, 255), np.uint8)


def _smooth_surface(small: Image) -> Floats:
    """A cubic through the brighter pixels."""
    y, x = (np.indices(small.shape).T / small.shape - 0.5).T.reshape(2, -1)
    powers = np.column_stack([x**a * y**b for a in range(4) for b in range(4 - a)])
    values = small.ravel().astype(float)
    fit = np.full_like(values, np.median(values))
    for _ in range(3):
        paper = values >= 0.7 * fit
        fit = powers @ np.linalg.lstsq(powers[paper], values[paper])[0]
    return fit.reshape(small.shape)
