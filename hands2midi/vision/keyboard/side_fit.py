"""Fit a drawing of keys, with the black ones' sides showing, to a picture taken from one end.

The plane has x in white keys from a C, and y from the back of the keys, in the same unit.
"""

from dataclasses import dataclass, replace
from typing import Self

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.vision.keyboard.geometry import (
    BLACK_DEPTH,
    BLACK_WIDTH,
    KEY_DEPTH,
    black_pitches,
    key_centre,
)
from hands2midi.vision.keyboard.projection import Projection

PER_KEY = 8
_ROW = 0.2
_YS = np.arange(-0.7, KEY_DEPTH + 0.7, _ROW)
APRON = (_YS > 4.7) & (_YS < 5.8)
# A black key's brightness, as a share of the white keys'.
_BLACK = 0.1
# How much darker the gap between two white keys is.
_SLIT = 0.3
# The largest step expected of the homography's eight, the flank, its growth, and the tips.
_STEP = np.array([0.2, 0.2, 0.5, 0.05, 0.2, 0.5, 0.005, 0.02, 0.15, 0.005, 0.1])
_TIP_Y = BLACK_DEPTH * KEY_DEPTH


@dataclass(frozen=True, slots=True)
class SideView:
    """Black keys seem `flank + growth * x` wider than they are, on their far side."""

    projection: Projection
    flank: float
    growth: float = 0.0
    tip_y: float = _TIP_Y

    def blackness(self, xs: Floats) -> Floats:
        """The share of each column, at the back of the keys, that black keys hide."""
        centres = key_centre(black_pitches(xs[0] - 4, xs[-1] + 4))
        flanks = self.flank + self.growth * centres
        # A key narrows toward its top, which hides that much less.
        reach = np.sign(flanks) * (np.abs(flanks) - 0.07).clip(0)
        inside = (BLACK_WIDTH + np.abs(reach)) / 2 - np.abs(xs[:, None] - centres - reach / 2)
        return np.asarray((inside / (xs[1] - xs[0]) + 0.5).clip(0, 1).sum(axis=1).clip(0, 1))

    def drawing(self, xs: Floats, ys: Floats, behind: float = 0.2, before: float = 0.2) -> Floats:
        """How the keys should look; `behind` and `before` are the levels around them."""

        def past(y: float) -> Floats:
            return np.asarray(((ys - y) / _ROW + 0.5).clip(0, 1)[:, None])

        white = 1 - _SLIT * (1 - np.abs(xs - xs.round()) * PER_KEY).clip(0)
        keys = white + (_BLACK - white) * self.blackness(xs) * (1 - past(self.tip_y))
        keys += (behind - keys) * (1 - past(0))
        return np.asarray(keys + (before - keys) * past(KEY_DEPTH), np.float32)

    def levels(self, grey: Image, xs: Floats) -> tuple[Floats, Floats]:
        """The straightened picture with its white keys brought to 1, and which of it is in view."""
        grid = self.projection.grid(xs, _YS)
        strip = cv2.remap(grey, grid, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
        white = cv2.dilate(np.median(strip[APRON], axis=0)[None], np.ones((1, 3 * PER_KEY)))
        white = np.maximum(cv2.blur(white, (3 * PER_KEY, 1)), 0.4 * white.max()) + 1
        shown = ((grid >= 0) & (grid <= np.array(grey.shape[::-1]) - 1)).all(axis=-1)
        return np.minimum(strip / white, 1.1), shown.astype(np.float32)

    def likeness(self, grey: Image, xs: Floats) -> float:
        """How well the twos and threes of a stretch match, from -1 to 1; 0 without white keys."""
        (strip, shown), rows = self.levels(grey, xs), (_YS > 0.5) & (_YS < 3.4)
        if shown[rows].mean() < 0.3:
            return 0.0
        seen = (strip * shown)[rows].sum(axis=0) / np.maximum(shown[rows].sum(axis=0), 1)
        drawn, kept = 1 - self.blackness(xs), shown[rows].any(axis=0)
        if np.median(seen[kept]) > 0.8 * np.median(strip[APRON][:, kept]):
            return 0.0
        seen, drawn = (cv2.GaussianBlur(v[None], (0, 0), 1.5)[0][kept] for v in (seen, drawn))
        seen, drawn = seen - seen.mean(), drawn - drawn.mean()
        return float(seen @ drawn / (np.linalg.norm(seen) * np.linalg.norm(drawn) + 1e-3))

    def refitted(self, grey: Image, low: float, high: float, blurs: tuple[float, ...]) -> Self:
        """Take a step of Gauss and Newton for each blur, in keys. Hands count for little."""
        view, xs = self, np.arange(low, high, 1 / PER_KEY)
        for blur in blurs:
            view = view._stepped(grey, xs, blur)
        return view

    def _stepped(self, grey: Image, xs: Floats, blur: float) -> Self:
        def smooth(image: Floats) -> Floats:
            blurred = cv2.GaussianBlur(image, (0, 0), sigmaX=blur * PER_KEY, sigmaY=blur / _ROW)
            return np.asarray(blurred, np.float32)

        strip, shown = self.levels(grey, xs)
        around = float(np.median(strip[:2])), float(np.median(strip[-2:]))
        drawn, middle = smooth(self.drawing(xs, _YS, *around)), np.array([xs.mean(), KEY_DEPTH / 2])
        by_y, by_x = np.gradient(drawn, _ROW, 1 / PER_KEY)
        x, y = (xs - middle[0]).astype(np.float32), (_YS - middle[1]).astype(np.float32)[:, None]
        outward = -(by_x * x + by_y * y)
        by_flank, by_tip = (
            (smooth(other.drawing(xs, _YS, *around)) - drawn) / 0.05
            for other in (
                replace(self, flank=self.flank + 0.05),
                replace(self, tip_y=self.tip_y + 0.05),
            )
        )
        slopes = [by_x * x, by_x * y, by_x, by_y * x, by_y * y, by_y, outward * x, outward * y]
        design = np.reshape([*slopes, by_flank, by_flank * x, by_tip], (len(_STEP), -1))
        misfit = smooth(strip) - drawn
        spoiled = cv2.blur(misfit**2, (2 * PER_KEY, 7))
        weights = shown / (1 + spoiled / (2 * np.median(spoiled) + 1e-4)) ** 2
        weighted = design * weights.ravel()
        stiffness = np.diag(0.3 / _STEP**2)
        pull = np.zeros(len(_STEP))
        pull[-1] = stiffness[-1, -1] * (_TIP_Y - self.tip_y)
        step = np.linalg.solve(weighted @ design.T + stiffness, weighted @ misfit.ravel() + pull)
        centre = np.array([[1, 0, -middle[0]], [0, 1, -middle[1]], [0, 0, 1]])
        bend = np.linalg.inv(centre) @ (np.eye(3) + np.r_[step[:8], 0].reshape(3, 3)) @ centre
        growth = float(np.clip(self.growth + step[9], 0.003, 0.08))
        flank = self.flank + step[8] - (growth - self.growth) * middle[0]
        return type(self)(self.projection.then(bend), flank, growth, self.tip_y + step[10])
