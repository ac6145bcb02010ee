"""Where every key is in the picture."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.vision.keyboard import geometry
from hands2midi.vision.keyboard.geometry import KEY_DEPTH, is_black
from hands2midi.vision.keyboard.projection import Projection

# A hand that plays has its wrist within this many key widths of the keyboard's front edge.
HAND_AREA = 8.0
# A camera must look down on the hands, which stand up to three key widths high.
LOWEST_CAMERA = 5


@dataclass(frozen=True, eq=False)
class Calibration:
    """The visible keys, and the map between displayed pixels and keyboard units.

    Keyboard units are white-key widths: x from the low end of the visible keys, y from their
    back, with the front edge at `KEY_DEPTH`. `corners` are low-back, high-back, high-front and
    low-front. `edge_shifts` moves each edge between white keys (both ends included), and
    `black_shifts` each black key, from where an ideal keyboard has it; empty means not at all.
    Unless `octave_known`, the keys' names are a guess that the MIDI will settle.
    `camera` is where a low camera stands, with its height last; things above the keys then seem to
    lie further from it, and `black_shifts` are those of the black keys' tops.
    """

    corners: Floats
    lowest_key: int
    highest_key: int
    image_size: tuple[int, int]
    lens: float = 0.0
    black_depth: float = geometry.BLACK_DEPTH
    hand_area: float = HAND_AREA
    octave_known: bool = True
    edge_shifts: Floats = field(default_factory=lambda: np.zeros(0))
    black_shifts: Floats = field(default_factory=lambda: np.zeros(0))
    camera: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "corners", np.array(self.corners, float))
        if not len(self.edge_shifts):
            object.__setattr__(self, "edge_shifts", np.zeros(self.width + 1))
        if not len(self.black_shifts):
            object.__setattr__(self, "black_shifts", np.zeros(len(self.pitches) - self.width))

    @property
    def pitches(self) -> Ints:
        """The visible keys, from the lowest up."""
        return np.arange(self.lowest_key, self.highest_key + 1)

    @cached_property
    def width(self) -> int:
        """The number of white keys."""
        return int((~is_black(self.pitches)).sum())

    @property
    def outline(self) -> Floats:
        """The corners in keyboard units."""
        return np.array([[0, 0], [self.width, 0], [self.width, KEY_DEPTH], [0, KEY_DEPTH]], float)

    @cached_property
    def projection(self) -> Projection:
        """The map between pixels and keyboard units."""
        return Projection.through(self.corners, self.outline, self.image_size, self.lens)

    @property
    def mirrored(self) -> bool:
        """Whether the picture is a mirror image, as from a selfie camera."""
        along, toward_player = self.corners[1] - self.corners[0], self.corners[3] - self.corners[0]
        return bool(along[0] * toward_player[1] < along[1] * toward_player[0])

    @cached_property
    def _spans(self) -> Floats:
        black = is_black(self.pitches)
        edges = np.arange(self.width + 1) + self.edge_shifts
        centres = self._ideal_x(self.pitches[black]) + self.black_shifts
        spans = np.empty((len(black), 2))
        spans[~black] = np.column_stack([edges[:-1], edges[1:]])
        spans[black] = centres[:, None] + np.array([-0.5, 0.5]) * geometry.BLACK_WIDTH
        return spans

    def _ideal_x(self, pitch: ArrayLike) -> Floats:
        return geometry.key_centre(pitch) - geometry.key_centre(self.lowest_key) + 0.5

    def shows(self, pitch: Ints) -> Bools:
        """Whether each key is among the visible ones."""
        return (pitch >= self.lowest_key) & (pitch <= self.highest_key)

    def key_x(self, pitch: ArrayLike) -> Floats:
        """The middle of each key; keys out of view continue the row."""
        pitch = np.asarray(pitch)
        seen = self._spans.mean(axis=1)[(pitch - self.lowest_key).clip(0, len(self._spans) - 1)]
        return np.where(self.shows(pitch), seen, self._ideal_x(pitch))

    def contour(self, pitch: int) -> Floats:
        """The outline of a visible key in keyboard units; a white one is notched for the black."""
        index, tip_y = pitch - self.lowest_key, self.black_depth * KEY_DEPTH
        left, right = self._spans[index]
        if is_black(pitch):
            return np.array([[left, 0], [right, 0], [right, tip_y], [left, tip_y]])
        notched = [p in self.pitches and is_black(p) for p in (pitch - 1, pitch + 1)]
        back_left = self._spans[index - 1, 1] if notched[0] else left
        back_right = self._spans[index + 1, 0] if notched[1] else right
        xs = [back_left, back_right, back_right, right, right, left, left, back_left]
        return np.column_stack([xs, [0, 0, tip_y, tip_y, KEY_DEPTH, KEY_DEPTH, tip_y, tip_y]])

    def key_width_px(self, x: float) -> float:
        """How wide a white key looks at a place along the front edge."""
        ends = self.projection.to_pixels([[x - 0.5, KEY_DEPTH], [x + 0.5, KEY_DEPTH]])
        return float(np.linalg.norm(ends[1] - ends[0]))

    @property
    def ends_in_view(self) -> tuple[bool, bool]:
        """Whether the picture shows that the keyboard ends, at the bottom and at the top."""
        beyond = self.projection.in_view([[-1.0, KEY_DEPTH / 2], [self.width + 1.0, KEY_DEPTH / 2]])
        piano = (self.lowest_key == 21, self.highest_key == 108)
        known = self.octave_known or all(piano)
        return bool(beyond[0] or (known and piano[0])), bool(beyond[1] or (known and piano[1]))

    def raised(self, places: ArrayLike, height: ArrayLike) -> Floats:
        """Where on the keys' plane points seem to be that are this high above these places."""
        if self.camera is None:
            return np.asarray(places, float)
        foot = np.array(self.camera[:2])
        return np.asarray(foot + (np.asarray(places) - foot) * self._magnified(height))

    def lowered(self, places: ArrayLike, height: ArrayLike) -> Floats:
        """The reverse of `raised`."""
        if self.camera is None:
            return np.asarray(places, float)
        foot = np.array(self.camera[:2])
        return np.asarray(foot + (np.asarray(places) - foot) / self._magnified(height))

    def _magnified(self, height: ArrayLike) -> Floats:
        above = self.camera[2] if self.camera else np.inf
        return np.asarray(1 / (1 - np.asarray(height) / above))[..., None]

    def seen_from(self, camera: tuple[float, ...]) -> Self:
        """The same keys with the black ones standing proud, as a camera there sees them."""
        bases = self._ideal_x(self.pitches[is_black(self.pitches)])
        seen = replace(self, camera=camera)
        tops = seen.raised(np.column_stack([bases, 0 * bases]), geometry.BLACK_HEIGHT)[:, 0]
        return replace(seen, black_shifts=(tops - bases).clip(-3, 3))

    def renamed(self, octaves: int) -> Self:
        """The same keys, named so many octaves higher."""
        shift = 12 * octaves
        return replace(
            self, lowest_key=self.lowest_key + shift, highest_key=self.highest_key + shift
        )

    def reversed(self) -> Self:
        """The same keys read from the other end, as they are if the picture is mirrored."""
        return replace(
            self,
            corners=self.corners[[1, 0, 3, 2]],
            lowest_key=geometry.reflected(self.highest_key),
            highest_key=geometry.reflected(self.lowest_key),
            edge_shifts=-self.edge_shifts[::-1],
            black_shifts=-self.black_shifts[::-1],
            camera=self.camera and (self.width - self.camera[0], *self.camera[1:]),
        )

    def resized(self, image_size: tuple[int, int]) -> Self:
        """The same shot at another resolution."""
        scale = np.array(image_size) / self.image_size
        return replace(self, corners=(self.corners + 0.5) * scale - 0.5, image_size=image_size)
