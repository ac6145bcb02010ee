"""What the user may say about a film."""

import math
from dataclasses import dataclass
from typing import Self

import PIL.ImageColor

from hands2midi.arrays import Floats
from hands2midi.errors import InputError
from hands2midi.notes import LEFT, RIGHT
from hands2midi.rendering.film.layout import SIZES, Shape
from hands2midi.rendering.playing import COLOURS, Labels, check_labels
from hands2midi.sources import Side, hand_letter
from hands2midi.vision.painting import Colour

# Beyond these, sound that keeps its pitch no longer sounds like a piano.
SPEEDS = (0.25, 2.0)


@dataclass(frozen=True, slots=True, kw_only=True)
class FilmStyle:
    """How a film looks. `colours` are the left hand's and the right's, as CSS names them.

    `hand` shows only that hand's notes. `speed` changes the pace and keeps the pitch.
    """

    shape: Shape = "wide"
    score: bool = False
    labels: Labels = "none"
    colours: tuple[str, str] | None = None
    hand: Side | None = None
    speed: float = 1.0

    def __post_init__(self) -> None:
        if self.shape not in SIZES:
            raise InputError(f"There is no shape {self.shape!r}. Choose wide or tall.")
        if not SPEEDS[0] <= self.speed <= SPEEDS[1]:
            raise InputError(f"The speed must be from {SPEEDS[0]:g} to {SPEEDS[1]:g}.")
        if self.hand is not None:
            hand_letter(self.hand)
        check_labels(self.labels)
        colours_of(self)


def colours_of(style: FilmStyle) -> dict[str, Colour]:
    if style.colours is None:
        return COLOURS
    if isinstance(style.colours, str) or len(style.colours) != 2:
        raise InputError("Give two colours: the left hand's and the right's.")
    return COLOURS | dict(zip((LEFT, RIGHT), map(_colour, style.colours), strict=True))


def _colour(name: str) -> Colour:
    try:
        red, green, blue = (min(part, 255) for part in PIL.ImageColor.getrgb(name.strip())[:3])
    except ValueError:
        raise InputError(
            f"{name!r} is not a colour. Give a name such as teal, or a code such as #20c0a0."
        ) from None
    return red, green, blue


@dataclass(frozen=True, slots=True)
class Cut:
    """The seconds of the video that are shown, and how fast."""

    start_s: float
    end_s: float
    speed: float

    @classmethod
    def of(
        cls, name: str, duration_s: float, ends_s: tuple[float | None, float | None], speed: float
    ) -> Self:
        start_s, end_s = ends_s[0] or 0.0, math.inf if ends_s[1] is None else ends_s[1]
        if not 0 <= start_s < duration_s:
            raise InputError(
                f"The film cannot start at {start_s:g} seconds: {name} lasts {duration_s:.1f}."
            )
        if not end_s > start_s:
            raise InputError(f"The film must end after it starts, at {start_s:g} seconds.")
        return cls(start_s, min(end_s, duration_s), speed)

    @property
    def duration_s(self) -> float:
        """Of the film."""
        return (self.end_s - self.start_s) / self.speed

    def to_film(self, video_s: Floats) -> Floats:
        return (video_s - self.start_s) / self.speed
