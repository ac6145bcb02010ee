"""One window's life: open it if there is a screen, pass on keys and mouse, notice its closing."""

import os
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.errors import SetupError

# Arrow keys have other codes on X11, Windows and macOS.
_NAMED_KEYS = {
    **dict.fromkeys((65361, 2424832, 63234), "left"),
    **dict.fromkeys((65362, 2490368, 63232), "up"),
    **dict.fromkeys((65363, 2555904, 63235), "right"),
    **dict.fromkeys((65364, 2621440, 63233), "down"),
    27: "q",  # Escape
    26: "u",  # Control-Z
    19: "s",  # Control-S
}
_MOUSE = {
    cv2.EVENT_LBUTTONDOWN: "press",
    cv2.EVENT_MOUSEMOVE: "move",
    cv2.EVENT_LBUTTONUP: "release",
}
_PROBE_S = 30


@dataclass(frozen=True, slots=True)
class Mouse:
    """A press, move or release, at a pixel of the window."""

    action: str
    at: Floats


def require_display(*, instead: str) -> None:
    """Try a window in another process, since a failure aborts the one that it happens in."""
    works = sys.platform != "linux" or bool(os.environ.get("DISPLAY"))
    if works:
        probe = [sys.executable, "-c", "import cv2; cv2.namedWindow('hands2midi')"]
        try:
            subprocess.run(probe, capture_output=True, timeout=_PROBE_S, check=True)
        except subprocess.SubprocessError:
            works = False
    if not works:
        raise SetupError(f"There is no display to open a window on. {instead}")


def events(title: str, paint: Callable[[], Image]) -> Iterator[str | Mouse]:
    """Show what `paint` returns, anew after each event, until the window is closed."""
    pending: deque[str | Mouse] = deque()

    def on_mouse(event: int, x: int, y: int, flags: int, _: object) -> None:
        if event in _MOUSE:
            pending.append(Mouse(_MOUSE[event], np.array([x, y], float)))

    cv2.namedWindow(title, cv2.WINDOW_AUTOSIZE | cv2.WINDOW_GUI_NORMAL)
    try:
        cv2.moveWindow(title, 40, 30)
        cv2.setMouseCallback(title, on_mouse)
        while True:
            cv2.imshow(title, cv2.cvtColor(paint(), cv2.COLOR_RGB2BGR))
            while not pending:
                code = cv2.waitKeyEx(20)
                if code in _NAMED_KEYS or 32 <= code < 127:
                    pending.append(_NAMED_KEYS.get(code) or chr(code).lower())
                if not pending and not is_open(title):
                    return
            while pending:
                yield pending.popleft()
            if not is_open(title):
                return
    finally:
        with suppress(cv2.error):
            cv2.destroyWindow(title)


def is_open(title: str) -> bool:
    try:
        return cv2.getWindowProperty(title, cv2.WND_PROP_VISIBLE) >= 1
    except cv2.error:
        return False
