"""What a reading of one passage must keep to, stroke by stroke."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.hints import Hints
from hands2midi.rhythm.meter import Meter


@dataclass(frozen=True, slots=True, kw_only=True)
class Demands:
    """Strokes are named by their number, and lengths are printed ticks.

    Without `meters` any may be chosen. `beat_s` has the tempo at each stroke, or NaN; it counts
    `beat`, or else each meter's own. With `whole_bars`, a bar is cut short only to reach a stroke
    whose place is `fixed`. The model itself is told only of `downbeats` and `on_beats`. `expected`
    has a place for each stroke, and the price of putting it elsewhere.
    """

    meters: tuple[Meter, ...] = ()
    beat_s: Floats | None = None
    beat: int | None = None
    fixed: dict[int, int] = field(default_factory=dict)
    downbeats: tuple[int, ...] = ()
    on_beats: tuple[int, ...] = ()
    expected: tuple[Ints, Floats] | None = None
    whole_bars: bool = False
    shortest: int | None = None
    swing: bool | None = None

    @classmethod
    def of(cls, hints: Hints, strokes: int) -> Self:
        return cls(
            meters=(hints.meter,) if hints.meter else (),
            beat_s=np.full(strokes, 60 / hints.bpm) if hints.bpm else None,
            beat=hints.beat,
            whole_bars=hints.meter is not None,
            shortest=hints.shortest,
            swing=hints.swing,
        )
