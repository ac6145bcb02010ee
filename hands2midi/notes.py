"""The table of performed notes that every step reads or writes."""

from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from hands2midi.arrays import Bools, Floats, Ints, Texts
from hands2midi.errors import InputError

LEFT = "L"
RIGHT = "R"
NO_HAND = ""
# A note below this confidence is counted as doubtful.
DOUBTFUL_BELOW = 0.8
# A time that a user gives names the nearest note within this: room for rounding and typing.
SAME_ONSET_S = 0.05
# Far above real use: an hour of dense playing has about 30,000 notes.
MAX_NOTES = 2_000_000
MAX_DURATION_S = 12 * 3600

_NAMES = ("C", "C sharp", "D", "E flat", "E", "F", "F sharp", "G", "A flat", "A", "B flat", "B")


@dataclass(frozen=True, slots=True, eq=False)
class Notes:
    """Parallel, read-only columns with a row per note. Build one with `Notes.of`.

    Times are seconds and pitches are MIDI numbers, both as in the source file. `hand` is "L", "R"
    or empty; `finger` is 1 (thumb) to 5, or 0 if unknown; `confidence` is the probability that the
    hand is right, or NaN; `stage` names the evidence that decided the hand. On a fretted
    instrument, `string` counts from 1, or is 0 if unknown; `fret` is -1 if unknown; and `finger` is
    1 (index) to 4, 5 for a tap by the other hand, or 0 for none. `finger_confidence` is the
    probability that a finger seen in a video is right, hand and all, or NaN.
    """

    onset: Floats
    offset: Floats
    pitch: Ints
    velocity: Ints
    hand: Texts
    finger: Ints
    confidence: Floats
    stage: Texts
    string: Ints
    fret: Ints
    finger_confidence: Floats = field(default_factory=lambda: np.array(np.nan))

    def __post_init__(self) -> None:
        for name, kind in _KINDS.items():
            values: Any = np.asarray(getattr(self, name), dtype=kind)
            column = np.array(np.broadcast_to(values, np.shape(self.onset)))
            column.flags.writeable = False
            object.__setattr__(self, name, column)

    @classmethod
    def of(
        cls,
        onset: ArrayLike,
        offset: ArrayLike,
        pitch: ArrayLike,
        *,
        velocity: ArrayLike = 64,
        hand: ArrayLike = NO_HAND,
        finger: ArrayLike = 0,
        confidence: ArrayLike = np.nan,
        stage: ArrayLike = "",
        string: ArrayLike = 0,
        fret: ArrayLike = -1,
    ) -> Self:
        """Make a table from sequences; a single value fills its whole column."""
        columns: tuple[Any, ...] = (onset, offset, pitch, velocity, hand, finger, confidence, stage)
        place: tuple[Any, ...] = (string, fret)
        return cls(*columns, *place)

    def __len__(self) -> int:
        return len(self.onset)

    def __getitem__(self, rows: Bools | Ints | slice) -> Self:
        return type(self)(*(getattr(self, column.name)[rows] for column in fields(self)))

    def with_columns(self, **columns: Any) -> Self:
        """Return a copy in which the named columns are replaced."""
        return replace(self, **columns)

    @property
    def doubtful(self) -> Bools:
        """Which notes have no hand, or one that deserves a second look."""
        return np.asarray((self.hand == NO_HAND) | (self.confidence < DOUBTFUL_BELOW))


_KINDS: dict[str, type] = {
    "onset": np.float64,
    "offset": np.float64,
    "pitch": np.int64,
    "velocity": np.int64,
    "hand": np.str_,
    "finger": np.int64,
    "confidence": np.float64,
    "stage": np.str_,
    "string": np.int64,
    "fret": np.int64,
    "finger_confidence": np.float64,
}


def pitch_name(pitch: int) -> str:
    """Name a pitch the way it is spoken: 61 is "C sharp 4"."""
    return f"{_NAMES[pitch % 12]} {pitch // 12 - 1}"


def check_limits(source: str, *, notes: int = 0, duration_s: float = 0.0) -> None:
    """Refuse a recording that is too large to be a real take."""
    if notes > MAX_NOTES:
        raise InputError(f"{source} has more than {MAX_NOTES:,} notes. Cut it into parts.")
    if duration_s > MAX_DURATION_S:
        raise InputError(
            f"{source} lasts {duration_s / 3600:.1f} hours, and the limit is "
            f"{MAX_DURATION_S // 3600}. Cut it into parts."
        )
