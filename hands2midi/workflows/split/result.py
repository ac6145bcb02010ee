"""What a split found, as data, as a report and in words."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from hands2midi.notes import LEFT, NO_HAND, RIGHT, Notes
from hands2midi.results import Result, counted
from hands2midi.vision.keyboard import rig
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.sync.clock import Sync
from hands2midi.vision.tracking.tracks import Tracks

REPORT_VERSION = 1
HAND_NAMES = {RIGHT: "right", LEFT: "left", NO_HAND: "unassigned"}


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
    return "; ".join(parts) + "."


@dataclass(frozen=True, slots=True, kw_only=True)
class Split(Result):
    """The notes with their hands, and how they got them. Without a video there is no sync."""

    notes: Notes
    sync: Sync | None
    calibration: Calibration | None
    tracks: Tracks | None
    timings_s: dict[str, float]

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
        lines = [
            f"{counted(len(self.notes), 'note')}: "
            + f"{hands[RIGHT]:,} right hand, {hands[LEFT]:,} left hand"
            + f", {hands[NO_HAND]:,} unassigned" * bool(hands[NO_HAND])
            + f"; {self.notes.doubtful.sum():,} doubtful.",
            describe_sync(self.sync) if self.sync else "No video: hands were told from the music.",
            Result.summary(self),
        ]
        return "\n".join(filter(None, lines))
