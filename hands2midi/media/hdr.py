"""Show high dynamic range pictures as ordinary ones. The curves are those of ITU-R BT.2100."""

from functools import cache

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image

# FFmpeg's numbers for the two transfer functions.
PQ = 16
HLG = 18
TRANSFERS = (PQ, HLG)
# BT.2408 puts paper white here, and leaves the rest for highlights.
_WHITE_NITS = 203.0
_BT2020_TO_BT709 = np.array(
    [[1.6605, -0.5876, -0.0728], [-0.1246, 1.1329, -0.0083], [-0.0182, -0.1006, 1.1187]]
)
# In shares of white: light up to the knee is kept, and the highlights share what is left.
_KNEE = 0.6
_DISPLAY_GAMMA = 2.4


def _pq_nits(signal: Floats) -> Floats:
    root = signal ** (1 / 78.84375)
    ratio = (root - 0.8359375).clip(0) / (18.8515625 - 18.6875 * root)
    return np.asarray(10_000 * ratio ** (16384 / 2610))


def _hlg_nits(signal: Floats) -> Floats:
    """On a display of 1,000 nits."""
    bright = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
    return np.asarray(1000 * np.where(signal <= 0.5, signal**2 / 3, bright) ** 1.2)


@cache
def _light(transfer: int, top: int = 255) -> Floats:
    """For each 8-bit level, of which `top` is the full signal, the light from 0 to 1."""
    signal = (np.arange(256) / top).clip(0, 1)
    light = (_pq_nits if transfer == PQ else _hlg_nits)(signal) / _WHITE_NITS
    over = (light - _KNEE).clip(0)
    return np.asarray(light - over + over / (1 + over / (1 - _KNEE)), np.float32)


def _encoded(light: Image) -> Image:
    return cv2.convertScaleAbs(cv2.pow(light.clip(0, 1), 1 / _DISPLAY_GAMMA), alpha=255)


def tone_mapped(rgb: Image, transfer: int) -> Image:
    """Convert 8-bit BT.2020 colours to BT.709."""
    return _encoded(cv2.transform(cv2.LUT(rgb, _light(transfer)), _BT2020_TO_BT709))


def tone_mapped_grey(luma: Image, transfer: int, top: int) -> Image:
    """Convert a brightness whose full signal is `top`."""
    return cv2.LUT(luma, _encoded(_light(transfer, top)))
