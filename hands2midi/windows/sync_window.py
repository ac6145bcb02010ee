"""The window of `hands2midi sync --window`."""

import numpy as np

from hands2midi.arrays import Image
from hands2midi.rendering.overlay import lit_keys
from hands2midi.vision.keyboard.following import Follower
from hands2midi.vision.painting import KeyPainter
from hands2midi.vision.sync.clock import Sync
from hands2midi.windows import layout
from hands2midi.windows.display import Mouse, events
from hands2midi.windows.layout import WIDTH, Pane
from hands2midi.windows.sync_editor import HELP, SyncEditor
from hands2midi.workflows.sync import LineUp

TITLE = "hands2midi sync"
PICTURE = Pane(0, 578)
TIMELINE = Pane(580, 16)


def edit_sync(take: LineUp) -> Sync | None:
    """Let the user set the fit by eye. Return what was saved, if anything."""
    window = SyncWindow(take)
    for event in events(TITLE, window.paint):
        window.handle(event)
        if window.editor.done:
            break
    return window.editor.history.saved


class SyncWindow:
    """One frame at a time, with the notes that are due lit on the keys."""

    def __init__(self, take: LineUp) -> None:
        self._take, self._follower = take, Follower(take.calibration)
        self._pane = PICTURE.showing(np.zeros(2), np.array(take.video.size, float))
        self._scrubbing, self._wanted_s = False, -1.0
        self.editor = SyncEditor(
            take.notes, take.sync, fps=take.video.fps, snap=self._load_frame, save=take.save
        )

    def _load_frame(self, time_s: float) -> float:
        frame = self._take.video.frame_at(min(time_s, self._take.video.duration_s))
        self._view = self._pane.view(frame.rgb())
        self._painter = KeyPainter(self._follower.follow(frame), to_canvas=self._pane.to_window)
        return frame.time_s

    def handle(self, event: str | Mouse) -> None:
        if isinstance(event, str):
            self._catch_up()
            self.editor.press_key(event)
            return
        self._scrubbing |= event.action == "press" and TIMELINE.holds(event.at)
        if self._scrubbing:
            self._wanted_s = max(0, event.at[0]) / WIDTH * self._take.video.duration_s
        self._scrubbing &= event.action != "release"

    def _catch_up(self) -> None:
        """A drag asks for frames faster than they decode, so only the latest wish is met."""
        if self._wanted_s >= 0:
            self.editor.go_to(self._wanted_s)
            self._wanted_s = -1.0

    def paint(self) -> Image:
        self._catch_up()
        editor, canvas, view = self.editor, layout.blank(), self._view.copy()
        self._painter.outline(view)
        self._painter.light(view, lit_keys(self._take.notes, editor.sync, editor.time_s))
        PICTURE.area(canvas)[:] = view
        layout.draw_timeline(canvas, TIMELINE, editor.time_s / self._take.video.duration_s)
        facts = (
            f"At {editor.time_s:.3f} s. Offset {editor.sync.offset_s:.3f} s, "
            f"rate {editor.sync.rate:.5f}, transpose {editor.sync.transpose}."
        )
        layout.write_footer(canvas, f"{facts} {editor.status}", HELP)
        return canvas
