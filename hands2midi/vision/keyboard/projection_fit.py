"""Bend a projection until measured points lie on the lines where they belong."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from hands2midi.arrays import Floats
from hands2midi.vision.keyboard.projection import Projection

X = 0
Y = 1
# The largest correction expected of each parameter: the homography's eight, then the lens.
_PRIOR = np.array([1, 1, 2, 0.1, 1, 2, 0.02, 0.15, 0.03])


@dataclass(frozen=True, slots=True)
class Marks:
    """Rows of x and y as measured on the plane, the axis that is known, its value and its error."""

    rows: Floats

    @classmethod
    def of(cls, x: ArrayLike, y: ArrayLike, *, axis: int, true: ArrayLike, error: float) -> Self:
        """Collect measurements, leaving out the failed ones, which are NaN."""
        rows = np.column_stack(np.broadcast_arrays(x, y, axis, true, error))
        return cls(rows[np.isfinite(rows).all(axis=1)])

    def __add__(self, other: Self) -> Self:
        return type(self)(np.vstack([self.rows, other.rows]))


def refit(projection: Projection, marks: Marks, *, lens: bool) -> Projection:
    """Solve for a small correction, by least squares that shrug off marks made on a hand."""
    if len(marks.rows) < 8:
        return projection
    places, (axis, true, error) = marks.rows[:, :2], marks.rows[:, 2:].T
    on_x = axis == X
    nudged = replace(projection, lens=projection.lens + 0.01).to_plane(projection.to_pixels(places))
    slip_x, slip_y = (nudged - places).T
    middle = places.mean(axis=0)
    x, y = (places - middle).T
    true = true - np.where(on_x, *middle)
    affine = np.column_stack([x, y, np.ones(len(x))])
    design = np.column_stack(
        [
            affine * on_x[:, None],
            affine * ~on_x[:, None],
            -true * x,
            -true * y,
            np.where(on_x, slip_x, slip_y) / 0.01 * lens,
        ]
    )
    design, wanted = design / error[:, None], (true - np.where(on_x, x, y)) / error
    # The lens is drawn toward no distortion at all, the rest toward no change.
    pull = np.r_[np.zeros(8), -projection.lens * lens] / _PRIOR**2
    weights = np.ones(len(x))
    for tolerance in (6, 4, 3, 2, 2, 2):
        weighted = design.T * weights
        step = np.linalg.solve(weighted @ design + np.diag(_PRIOR**-2.0), weighted @ wanted + pull)
        weights = 1 / (1 + ((design @ step - wanted) / tolerance) ** 2) ** 2
    centre = np.array([[1, 0, -middle[0]], [0, 1, -middle[1]], [0, 0, 1]])
    correction = np.linalg.inv(centre) @ (np.eye(3) + np.r_[step[:8], 0].reshape(3, 3)) @ centre
    bent = replace(projection, lens=float(np.clip(projection.lens + step[8], -0.5, 0.2)))
    return bent.then(correction)


def peak_near(values: Floats, xs: Floats, expected: Floats, reach: float) -> Floats:
    """The place of the highest value within reach of each expected one; NaN if it is no peak."""
    step = xs[1] - xs[0]
    span = np.arange(-round(reach / step), round(reach / step) + 1)
    near = (np.round((expected - xs[0]) / step).astype(int)[:, None] + span).clip(1, len(xs) - 2)
    best = near[np.arange(len(near)), values[near].argmax(axis=1)]
    before, top, after = values[best - 1], values[best], values[best + 1]
    between = (after - before) / (2 * np.maximum(2 * top - before - after, 1e-6))
    return np.asarray(np.where((top >= before) & (top > after), xs[best] + step * between, np.nan))
