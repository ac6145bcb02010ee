"""Listen to a recording of any length in overlapping windows, and join what each one heard."""

import os
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.listening.hearing import BELIEVED, Hearing
from hands2midi.listening.transkun.checkpoint import published_tensors
from hands2midi.listening.transkun.intervals import likely_intervals
from hands2midi.listening.transkun.network import (
    HOP,
    RATE_HZ,
    SAMPLES,
    SOFT,
    SUSTAIN,
    TRACKS,
    Network,
)
from hands2midi.media.audio import Recording
from hands2midi.notes import Notes
from hands2midi.progress import Progress

# Each window is trusted up to this far from its ends. More context costs time and changes little.
_MARGIN_S = 1.25
_STRIDE_S = SAMPLES / RATE_HZ - 2 * _MARGIN_S
# Silence before the start, so that a note at the very start is not taken for one already sounding.
_LEAD_S = 0.5
# Two windows may time one strike this differently.
_SAME_STRIKE_S = 0.05
# Notes with less chance are not kept even for a picture to confirm.
_FAINTEST = 0.02
_SHORTEST_S = 0.01
# A worker needs about 200 MB.
_MOST_WORKERS = 3
# It would need more if it scored all tracks at once.
_TRACKS_AT_ONCE = 15


@dataclass(slots=True)
class Event:
    """A key or a pedal held down. One that was already down when its window began is `carried`."""

    track: int
    onset_s: float
    offset_s: float
    velocity: int
    chance: float
    carried: bool = False


def heard(recording: Recording, progress: Progress, *, speed: float = 1.0) -> Hearing:
    """The notes and both pedals, listened for at `speed` and timed as they were recorded."""
    progress("Listening", 0)
    events = joined(_by_window(recording, progress, speed))
    events.sort(key=lambda event: (event.onset_s, event.track))
    rows = np.array([(e.track, e.onset_s, e.offset_s, e.velocity, e.chance) for e in events])
    track, onset, offset, velocity, chance = rows.reshape(-1, 5).T
    onset = (speed * onset).clip(0, recording.duration_s).round(4)
    offset = np.maximum((speed * offset).clip(0, recording.duration_s), onset + _SHORTEST_S).round(
        4
    )

    def pedal_s(pedal: int) -> Floats:
        down, up = (times_s[(track == pedal) & (chance >= BELIEVED)] for times_s in (onset, offset))
        return np.column_stack([down, np.minimum(up, np.append(down[1:], np.inf))[: len(down)]])

    notes = Notes.of(onset, offset, track, velocity=velocity.clip(1, 127))
    return Hearing(notes[track > 0], chance[track > 0], pedal_s(SUSTAIN), pedal_s(SOFT))


def joined(windows: Iterable[tuple[float, list[Event]]]) -> list[Event]:
    """Each window comes with its seam, the time from which it knows better than the one before."""
    settled: list[Event] = []
    recent: list[Event] = []
    for seam_s, events in windows:
        settled += [e for e in recent if e.offset_s < seam_s - _MARGIN_S]
        recent = [
            e
            for e in recent
            if e.offset_s >= seam_s - _MARGIN_S and e.onset_s < seam_s + _SAME_STRIKE_S
        ]
        fresh = []
        for event in events:
            own = [e for e in recent if e.track == event.track]
            twins = [e for e in own if abs(e.onset_s - event.onset_s) < _SAME_STRIKE_S]
            if event.onset_s > seam_s - _SAME_STRIKE_S and not twins and not event.carried:
                fresh.append(event)
            elif event.offset_s > seam_s and event.chance >= BELIEVED:
                for held in twins or [e for e in own if e.onset_s < seam_s < e.offset_s]:
                    held.offset_s = event.offset_s
        recent += fresh
    return settled + recent


def _by_window(
    recording: Recording, progress: Progress, speed: float
) -> Iterator[tuple[float, list[Event]]]:
    """Only as many windows are read ahead as there are workers, so memory stays flat."""
    network, workers = Network(published_tensors()), min(os.process_cpu_count() or 1, _MOST_WORKERS)
    windows = recording.windows(
        rate_hz=round(RATE_HZ / speed),
        size=SAMPLES,
        hop=round(_STRIDE_S * RATE_HZ),
        lead=round(_LEAD_S * RATE_HZ),
        stereo=True,
    )
    running: deque[tuple[float, Future[list[Event]]]] = deque()

    def finished() -> tuple[float, list[Event]]:
        seam_s, events = running[0][0], running.popleft()[1].result()
        done_s = speed * max(seam_s + _STRIDE_S, 0)
        progress("Listening", min(done_s / max(recording.duration_s, 1), 1))
        return seam_s, events

    with ThreadPoolExecutor(workers) as pool:
        for number, samples in enumerate(windows):
            start_s = number * _STRIDE_S - _LEAD_S
            sounding = len(np.trim_zeros(abs(samples).max(0), "b"))
            if sounding <= (2 * _MARGIN_S * RATE_HZ if number else 0):
                continue  # The window before has heard all of it.
            seam_s = start_s + _MARGIN_S if number else start_s
            running.append((seam_s, pool.submit(events_in, network, samples, start_s)))
            if len(running) == workers:
                yield finished()
        while running:
            yield finished()


def events_in(network: Network, samples: Floats, start_s: float) -> list[Event]:
    """What one window holds."""
    steps, events = network.steps(samples), list[Event]()
    for low in range(0, len(TRACKS), _TRACKS_AT_ONCE):
        frames = network.frames(steps[low : low + _TRACKS_AT_ONCE])
        track, first, last, chance = likely_intervals(
            network.scores(frames), least_chance=_FAINTEST
        )
        velocity, shifts = network.details(frames[track, first], frames[track, last])
        onset_s, offset_s = start_s + (np.array([first, last]) + shifts.T) * HOP / RATE_HZ
        columns = (TRACKS[low + track], onset_s, offset_s, velocity, chance, first == 0)
        events += map(Event, *(column.tolist() for column in columns), strict=True)
    return events
