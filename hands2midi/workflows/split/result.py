"""What a split found, as data, as a report and in words."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hands2midi.attribution.fusion import MUSIC, USER
from hands2midi.notes import LEFT, NO_HAND, RIGHT, Notes
from hands2midi.results import Result, counted
from hands2midi.vision.keyboard import rig
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.sync.clock import Break, Sync
from hands2midi.vision.tracking.tracks import Tracks

REPORT_VERSION = 1
HAND_NAMES = {RIGHT: "right", LEFT: "left", NO_HAND: "unassigned"}


@dataclass(slots=True)
class Log:
    """What a job has to tell besides its result."""

    warnings: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    timings_s: dict[str, float] = field(default_factory=dict)
    transcribed: bool = False
    # For the warnings that are about certain notes: their seconds in the take.
    moments_s: dict[str, list[float]] = field(default_factory=dict)

    @contextmanager
    def timing(self, step: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self.timings_s[step] = round(time.perf_counter() - began, 3)


def describe_sync(sync: Sync) -> str:
    """Put a fit into one sentence."""
    source = "as given" if sync.method == "given" else f"from the {sync.method}"
    order = "before" if sync.offset_s >= 0 else "after"
    parts = [f"Sync {source}: the video starts {abs(sync.offset_s):.2f} seconds {order} the MIDI"]
    if abs(sync.rate - 1) >= 5e-5:
        parts.append(
            f"its clock runs {abs(sync.rate - 1):.2%} {'fast' if sync.rate > 1 else 'slow'}"
        )
    if abs(sync.picture_lag_s) >= 0.05:
        order = "behind" if sync.picture_lag_s > 0 else "ahead of"
        parts.append(f"its picture is {abs(sync.picture_lag_s):.2f} seconds {order} its sound")
    if sync.transpose:
        way = "above" if sync.transpose > 0 else "below"
        parts.append(
            f"the keys seen are {counted(abs(sync.transpose), 'semitone')} {way} the MIDI's"
        )
    return "; ".join([*parts, *(_describe_break(sync, each) for each in sync.breaks)]) + "."


def _describe_break(sync: Sync, change: Break) -> str:
    events = []
    if change.jump_s:
        lacking = "video" if change.jump_s < 0 else "MIDI"
        events.append(f"the {lacking} skips {abs(change.jump_s):.1f} seconds")
    if change.semitones:
        way = "up" if change.semitones < 0 else "down"
        events.append(
            f"the keyboard is shifted {way} by {counted(abs(change.semitones), 'semitone')}"
        )
    return f"at {sync.to_video(change.midi_s):.1f} seconds {' and '.join(events)}"


@dataclass(frozen=True, slots=True, kw_only=True)
class Split(Result):
    """The notes with their hands, and how they got them. Without a video there is no sync."""

    notes: Notes
    sync: Sync | None
    calibration: Calibration | None
    tracks: Tracks | None
    timings_s: dict[str, float]
    # Whether the notes were heard in the sound, and not read from a file.
    transcribed: bool = False
    # The project that the hands were taken from, if any.
    project: Path | None = None

    def report(self) -> dict[str, Any]:
        """The content of the report file."""
        hands = Counter(self.notes.hand.tolist())
        return {
            "version": REPORT_VERSION,
            "calibration": self.calibration and rig.to_document(self.calibration),
            "sync": self.sync and self.sync.to_document(),
            "notes": len(self.notes),
            "hands": {name: hands[hand] for hand, name in HAND_NAMES.items()},
            "stages": dict(Counter(self.notes.stage.tolist()).most_common()),
            "doubtful": int(self.notes.doubtful.sum()),
            "warnings": list(self.warnings),
            "timings": self.timings_s,
        }

    def summary(self) -> str:
        """A few plain lines, without the warnings."""
        hands = Counter(self.notes.hand.tolist())
        shares = f"{hands[RIGHT]:,} right hand, {hands[LEFT]:,} left hand"
        if hands[NO_HAND]:
            shares += f", {hands[NO_HAND]:,} unassigned"
        doubtful = self.notes.doubtful.sum()
        blind = self.tracks is not None and not len(self.tracks.left) + len(self.tracks.right)
        lines = [
            "No hand was seen in the video: this result comes from the music alone."
            if blind
            else "",
            f"{counted(len(self.notes), 'note')}: {shares}; {doubtful:,} doubtful.",
            self._clocks(self.sync) if self.sync else self._without_video(),
            Result.summary(self),
        ]
        return "\n".join(filter(None, lines))

    def _clocks(self, sync: Sync) -> str:
        if not self.transcribed:
            return describe_sync(sync)
        lag_s = sync.offset_s + sync.picture_lag_s
        order = "behind" if lag_s > 0 else "ahead of"
        return (
            f"The picture is {abs(lag_s):.2f} seconds {order} its sound."
            if abs(lag_s) >= 0.1
            else ""
        )

    def _without_video(self) -> str:
        if self.project:
            return f"The hands are those of {self.project}."
        if not (stated := int((~np.isin(self.notes.stage, (MUSIC, USER))).sum())):
            return "No video: hands were told from the music."
        return (
            f"No video: kept the stated hands of {counted(stated, 'note')}. "
            "--guess-hands tells them from the music."
        )


def split_result(notes: Notes, tracks: Tracks | None, log: Log) -> Split:
    """Gather what a split found, before any file is written."""
    return Split(
        notes=notes,
        sync=tracks.sync if tracks else None,
        calibration=tracks.calibration if tracks else None,
        tracks=tracks,
        warnings=tuple(log.warnings),
        remarks=tuple(log.remarks),
        timings_s=log.timings_s,
        transcribed=log.transcribed,
    )
