"""What keys do to a sync, with no window in sight."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hands2midi.errors import Hands2MidiError
from hands2midi.notes import Notes
from hands2midi.vision.sync.clock import Sync
from hands2midi.windows.history import UNSAVED, History

HELP = (
    "Left, Right: a frame   [ ] a second   F first note   L last note   N next note   "
    "or drag the bar",
    "1 the first note is struck in this frame   2 the last note is   "
    "Up, Down: notes 10 ms later, earlier",
    "O P keys an octave down, up   , . a semitone   U undo   S save   Q quit",
)
_NUDGES_S = {"up": 0.01, "down": -0.01}
_TRANSPOSITIONS = {"o": -12, "p": 12, ",": -1, ".": 1}


class SyncEditor:
    """`time_s` is the place in the video; `snap` takes a time to that of the frame then shown."""

    def __init__(
        self,
        notes: Notes,
        start: Sync,
        *,
        fps: float,
        snap: Callable[[float], float],
        save: Callable[[Sync], None],
    ) -> None:
        self._notes, self._frame_s, self._snap, self._save = notes, 1 / fps, snap, save
        # The user lines up by the picture, so the sound's lag is folded in.
        offset_s = start.offset_s + start.picture_lag_s
        self.history = History(Sync(offset_s, start.rate, start.transpose, breaks=start.breaks))
        self._ends_s = np.array([notes.onset.min(), notes.onset.max()])
        self._last_marked = False
        self.status = "The lit keys should be the ones that are down."
        self.done = False
        self.time_s = 0.0
        self._go_to_note(self._ends_s[0])

    @property
    def sync(self) -> Sync:
        return self.history.now

    def go_to(self, time_s: float) -> None:
        self.time_s = self._snap(max(time_s, 0))

    def _go_to_note(self, midi_s: float) -> None:
        """Show the first frame in which the note is down."""
        self.go_to(float(self.sync.to_video(midi_s)) + 0.95 * self._frame_s)

    def _step_forward(self) -> None:
        before_s = self.time_s
        for frames in (1.2, 2.2, 4, 8, 30):  # A variable frame rate leaves longer gaps.
            self.go_to(before_s + frames * self._frame_s)
            if self.time_s > before_s:
                return

    def press_key(self, key: str) -> None:
        try:
            self.status = self._command(key)
        except Hands2MidiError as error:
            self.status = str(error)

    def _command(self, key: str) -> str:
        sync = self.sync
        match key:
            case "left":
                self.go_to(self.time_s - 0.003)
            case "right":
                self._step_forward()
            case "[" | "]":
                self.go_to(self.time_s + (1 if key == "]" else -1))
            case "f" | "l":
                self._go_to_note(self._ends_s[int(key == "l")])
            case "n":
                later = self._notes.onset[sync.to_video(self._notes.onset) > self.time_s + 0.05]
                self._go_to_note(float(later.min(initial=self._ends_s[1])))
            case "1" | "2":
                return self._mark(last=key == "2")
            case _ if key in _NUDGES_S:
                self.history.change(replace(sync, offset_s=sync.offset_s + _NUDGES_S[key]))
            case _ if key in _TRANSPOSITIONS:
                self.history.change(replace(sync, transpose=sync.transpose + _TRANSPOSITIONS[key]))
            case "u":
                return self.history.undo()
            case "s":
                self._save(sync)
                self.history.saved = sync
                return "Saved. Press Q to quit."
            case "q":
                self.done = self.history.may_quit()
                return UNSAVED
        return ""

    def _mark(self, *, last: bool) -> str:
        """The first mark slides the whole take; once the last is marked, each end is held."""
        ends_s = self.sync.to_video(self._ends_s)
        if last or self._last_marked:
            ends_s[int(last)] = self.time_s
        else:
            ends_s += self.time_s - ends_s[0]
        marked = Sync.from_onsets(self._notes, *ends_s.tolist())
        self.history.change(replace(marked, transpose=self.sync.transpose))
        self._last_marked |= last
        return f"Marked the {'last' if last else 'first'} note."
