"""The tempo of strumming, from a wrist or from the sound."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.errors import InputError
from hands2midi.listening.beats import beats_s, felt_strums
from hands2midi.listening.onsets import onsets
from hands2midi.listening.wrist import LIVE_S, ArmSwings, cycle_hz_now, strokes
from hands2midi.media.audio import Recording
from hands2midi.media.files import Outputs, PathLike, output_paths, write_all
from hands2midi.media.motion import MOTION_SUFFIXES, in_metres, read_motion, samples
from hands2midi.media.text import json_bytes
from hands2midi.rendering.plots import tempo_plot
from hands2midi.results import Result
from hands2midi.smoothing import runs

VERSION = 1
# Further from the target than this share is rushing or dragging.
TOLERANCE = 0.03
# A cycle this many times the usual one is a pause.
_PAUSE = 1.7
# Cycles that vary by more than this share keep no one tempo.
_STEADY = 0.06
# How often a live tempo is reported.
_LIVE_EVERY_S = 0.5


@dataclass(frozen=True, slots=True, kw_only=True)
class Tempo(Result):
    """`curve` holds seconds and the tempo there; `spread` is its usual share off `bpm`."""

    bpm: float
    start_s: float
    end_s: float
    spread: float
    curve: tuple[tuple[float, float], ...]
    rushed_s: tuple[tuple[float, float], ...]
    dragged_s: tuple[tuple[float, float], ...]


def tempo(
    source: PathLike,
    *,
    outputs: Outputs = (),
    motion: PathLike | None = None,
    target_bpm: float | None = None,
    strums_per_beat: float = 2,
) -> Tempo:
    """Measure strumming in an accelerometer export or a recording. Down and up are two strums.

    With a recording, `motion` is an export that tells its down-strums from its up-strums.
    """
    path, per_hz = Path(source), _bpm_per_hz(strums_per_beat, target_bpm)
    paths = output_paths(outputs, (".json", ".png"), inputs=[path, Path(motion or path)])
    cycles_s, warnings = _cycles_s(path, motion)
    start_s, end_s = float(cycles_s[0]), float(cycles_s[-1])
    lengths_s = np.diff(cycles_s)
    played = lengths_s < _PAUSE * np.median(lengths_s)
    bpm = per_hz / _overall_s(cycles_s)
    time_s, local = (cycles_s[:-1] + lengths_s / 2)[played], per_hz / lengths_s[played]
    spread = float(np.median(abs(local / bpm - 1)))
    # The median of five neighbours, so that one late stroke is no passage.
    off = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(local, 2, "edge"), 5), axis=1)
    way = (
        np.trunc((off / target_bpm - 1) / TOLERANCE).clip(-1, 1).astype(int)
        if target_bpm
        else 0 * played[played]
    )
    rushed, dragged = (
        tuple(
            (round(time_s[a], 1), round(time_s[b - 1], 1))
            for a, b in runs(way)
            if way[a] == sign and b - a > 3
        )
        for sign in (1, -1)
    )
    curve = tuple(zip(time_s.round(3).tolist(), local.round(2).tolist(), strict=True))
    document = {
        "version": VERSION,
        "bpm": round(bpm, 3),
        "start": round(start_s, 3),
        "end": round(end_s, 3),
    }
    document |= {"spread": round(spread, 4)}
    passages = {"target": target_bpm, "rushed": rushed, "dragged": dragged, "curve": curve}
    write_all(
        {
            path: json_bytes(document | passages)
            if path.suffix.lower() == ".json"
            else tempo_plot(time_s, local, bpm, target_bpm, TOLERANCE)
            for path in paths
        }
    )
    remarks = [
        f"{bpm:.1f} beats a minute, from {start_s:.1f} to {end_s:.1f} seconds.",
        f"Half of the strokes are within {spread:.1%} of that.",
        *(
            f"{verb} {', '.join(f'from {a:g} to {b:g}' for a, b in spans)} seconds."
            for verb, spans in (("Rushed", rushed), ("Dragged", dragged))
            if spans
        ),
    ]
    if target_bpm and not rushed and not dragged:
        remarks.append(f"Stayed within {TOLERANCE:.0%} of the target.")
    return Tempo(
        bpm=bpm,
        start_s=start_s,
        end_s=end_s,
        spread=spread,
        curve=curve,
        rushed_s=rushed,
        dragged_s=dragged,
        warnings=tuple(warnings),
        remarks=tuple(remarks),
        written=tuple(paths),
    )


def _bpm_per_hz(strums_per_beat: float, target_bpm: float | None) -> float:
    if not 0.25 <= strums_per_beat <= 16 or not (target_bpm is None or 10 <= target_bpm <= 600):
        raise InputError("Give 0.25 to 16 strums to the beat, and a target from 10 to 600.")
    return 120 / strums_per_beat


def arm_strokes(path: Path) -> ArmSwings:
    """Read an accelerometer export that must hold strumming."""
    if (found := strokes(*read_motion(path))) is None:
        raise InputError(f"{path}: no strumming found. Wear the sensor on the strumming arm.")
    return found


def _cycles_s(path: Path, motion: PathLike | None) -> tuple[Floats, list[str]]:
    """Moments that are a whole cycle apart, and warnings of damaged sound."""
    if path.suffix.lower() in MOTION_SUFFIXES:
        if motion is not None:
            raise InputError(f"{path} is motion already. With --motion, give a recording.")
        return arm_strokes(path).down_s, []
    heard = onsets(recording := Recording(path))
    beats = (
        beats_s(heard) if motion is None else felt_strums(heard, arm_strokes(Path(motion))).down_s
    )
    if beats is None or len(beats) < 3:
        raise InputError(f"{path}: no strumming found. It needs a few seconds of even strokes.")
    return beats, list(recording.damage.warnings())


def _overall_s(cycles_s: Floats) -> float:
    """The usual cycle; or, of steady playing, the slope through its unbroken runs."""
    usual_s = float(np.median(lengths_s := np.diff(cycles_s)))
    if np.median(abs(lengths_s / usual_s - 1)) > _STEADY:
        return usual_s
    moment, weight = 0.0, 0.0
    even = (abs(lengths_s / usual_s - 1) < 4 * _STEADY).astype(int)
    for start, stop in runs(even):
        if even[start] and stop - start > 3:
            inner = cycles_s[start + 1 : stop]  # The first and last strokes start from rest.
            count = np.arange(len(inner)) - (len(inner) - 1) / 2
            moment, weight = moment + float(count @ inner), weight + float(count @ count)
    return float(moment / weight) if weight else usual_s


def live_tempo(
    lines: Iterable[str], *, strums_per_beat: float = 2
) -> Iterator[tuple[float, float | None]]:
    """Take the lines of an export as they come, and yield seconds and the tempo twice a second.

    Only the last 2.4 seconds count. The tempo is None while the arm does not swing.
    """
    per_hz, due_s = _bpm_per_hz(strums_per_beat, None), LIVE_S
    recent: deque[list[float]] = deque()
    for time_s, axes in samples(lines, "The input"):
        recent.append([time_s, *axes])
        while recent[0][0] < time_s - LIVE_S:
            recent.popleft()
        if time_s >= due_s:
            table = np.array(recent)[:: len(recent) // 150 + 1]
            hz = cycle_hz_now(table[:, 0], in_metres(table[:, 1:])) if len(table) > 2 else None
            yield time_s, hz and hz * per_hz
            due_s = time_s + _LIVE_EVERY_S
