"""From marks in pixels to notes in milliseconds and midicents."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.drawings.marks import Mark
from hands2midi.errors import InputError
from hands2midi.notes import MAX_DURATION_S
from hands2midi.smoothing import runs

# Equal divisions count from middle C.
_ANCHOR = 6000


@dataclass(frozen=True, slots=True, order=True)
class Event:
    """A note that runs straight from each moment to the next. Middle C is 6000 midicents."""

    time_ms: tuple[float, ...]
    midicents: tuple[float, ...]
    velocity: int

    @property
    def glides(self) -> bool:
        return len(set(self.midicents)) > 1


@dataclass(frozen=True, slots=True)
class Voice:
    """The events of one layer or colour, in time order."""

    name: str
    events: tuple[Event, ...]


@dataclass(frozen=True, slots=True)
class Scale:
    """What the page stands for. With `page_px`, its top and bottom rows are the limits of pitch."""

    length_ms: float
    lowest: float
    highest: float
    divisions: int | None = None
    velocity: int | None = None
    page_px: int | None = None

    def __post_init__(self) -> None:
        if not 1 <= self.length_ms <= 1000 * MAX_DURATION_S:
            raise InputError("The length must be from 1 millisecond to 12 hours.")
        if not 1200 <= self.lowest <= self.highest <= 12700:
            raise InputError(
                "The lowest and then the highest pitch must be from 1200 to 12700 midicents."
            )
        if self.divisions is not None and not 1 <= self.divisions <= 1200:
            raise InputError("The octave can be cut into 1 to 1200 divisions.")
        if self.velocity is not None and not 1 <= self.velocity <= 127:
            raise InputError("The velocity must be from 1 to 127.")


def voices_of(layers: list[tuple[str, list[Mark]]], scale: Scale) -> tuple[Voice, ...]:
    """The voices from high to low."""
    reader = _Reader([mark for _, marks in layers for mark in marks], scale)
    voices = [
        Voice(name, tuple(sorted(event for mark in marks for event in reader.events(mark))))
        for name, marks in layers
    ]
    return tuple(sorted(voices, key=lambda voice: -_mean_pitch(voice)))


def _mean_pitch(voice: Voice) -> float:
    area = sum(float(np.trapezoid(event.midicents, event.time_ms)) for event in voice.events)
    return area / max(sum(event.time_ms[-1] - event.time_ms[0] for event in voice.events), 1e-9)


class _Reader:
    def __init__(self, marks: list[Mark], scale: Scale) -> None:
        self._scale = scale
        self._ms_per_px = scale.length_ms / max(m.x[-1] + (m.bottom is not None) for m in marks)
        top = float(min(mark.y.min() for mark in marks))
        bottom = float(max((m.y if m.bottom is None else m.bottom).max() for m in marks))
        top, bottom = (0, scale.page_px - 1) if scale.page_px else (top, bottom)
        self._rows = [top, bottom] if bottom - top > 1e-6 else [top - 1, top + 1]
        self._pen = float(np.median([mark.width for mark in marks if mark.width] or [1]))
        self._step = 1200 / (scale.divisions or 12)

    def _pitch(self, y: Floats) -> Floats:
        return np.interp(y, self._rows, [self._scale.highest, self._scale.lowest])

    def _snapped(self, pitch: Floats) -> Floats:
        if not self._scale.divisions:
            return pitch
        low, high = (
            (limit - _ANCHOR) / self._step for limit in (self._scale.lowest, self._scale.highest)
        )
        steps = np.round((pitch - _ANCHOR) / self._step)
        if math.ceil(low - 1e-6) <= high + 1e-6:
            steps = steps.clip(math.ceil(low - 1e-6), math.floor(high + 1e-6))
        return np.asarray(_ANCHOR + self._step * steps).clip(1200, 12700)

    def events(self, mark: Mark) -> Iterator[Event]:
        weight = (mark.width / self._pen) ** 0.35 if mark.width else 0.7
        velocity = self._scale.velocity or int(np.clip((20 + 75 * mark.darkness) * weight, 1, 127))
        if mark.bottom is None:
            yield self._event(mark.x, self._snapped(self._pitch(mark.y)), velocity)
            return
        # A cluster has a note on each step of the scale, or about each semitone.
        top, bottom = self._pitch(mark.y), self._pitch(mark.bottom)
        count = round((top.max() - bottom.min()) / self._step) + 1
        ends = self._snapped(np.array([bottom.min(), top.max()]))
        count = round(np.ptp(ends) / self._step) + 1 if self._scale.divisions else count
        for pitch in np.linspace(ends[0], ends[1], count).tolist():
            inside = abs(pitch - (top + bottom) / 2) <= (top - bottom + self._step) / 2
            for start, stop in runs(inside.astype(int)):
                if inside[start]:
                    x = np.array([mark.x[start], mark.x[stop - 1] + 1])
                    yield self._event(x, np.full(2, pitch), velocity)

    def _event(self, x: Floats, pitch: Floats, velocity: int) -> Event:
        level = np.diff(pitch, prepend=np.nan, append=np.nan) == 0
        kept = ~(level[:-1] & level[1:])
        time_ms, midicents = (x[kept] * self._ms_per_px).round(4), pitch[kept].round(2)
        return Event(tuple(time_ms.tolist()), tuple(midicents.tolist()), velocity)
