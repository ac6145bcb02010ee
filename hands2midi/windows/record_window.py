"""A window on a recording. It shows nothing that is not also printed."""

import textwrap
import threading
from contextlib import suppress

import cv2
import numpy as np

from hands2midi.live.session import Session
from hands2midi.windows.display import is_open
from hands2midi.workflows.record import preview

TITLE = "hands2midi record"
# In pixels.
_WIDTH = 960
_LINE_PX = 26
# The lines of text under the picture.
_LINES = 5
# As many as fit a line.
_LETTERS = 95
_ESCAPE = 27


def show_recording(session: Session, stop: threading.Event) -> None:
    """Until `stop` is set, which Q, Escape and closing the window also do."""
    cv2.namedWindow(TITLE, cv2.WINDOW_AUTOSIZE | cv2.WINDOW_GUI_NORMAL)
    while not stop.is_set():
        picture = preview(session, longest=_WIDTH)
        panel = np.zeros((_LINES * _LINE_PX + 10, _WIDTH, 3), np.uint8)
        state = "Ready: recording. Q stops." if session.ready.is_set() else "Aim the camera."
        said = [
            line
            for text in (state, *session.watcher.advice)
            for line in textwrap.wrap(text, _LETTERS)
        ]
        for number, line in enumerate(said[:_LINES], start=1):
            place, font = (10, number * _LINE_PX), cv2.FONT_HERSHEY_SIMPLEX
            cv2.putText(panel, line, place, font, 0.55, (255, 255, 255), 1, cv2.LINE_AA)
        spare = _WIDTH - picture.shape[1]
        picture = np.pad(picture, ((0, 0), (spare // 2, spare - spare // 2), (0, 0)))
        cv2.imshow(TITLE, cv2.cvtColor(np.vstack([picture, panel]), cv2.COLOR_RGB2BGR))
        if cv2.waitKey(60) in (ord("q"), ord("Q"), _ESCAPE) or not is_open(TITLE):
            stop.set()
    with suppress(cv2.error):
        cv2.destroyWindow(TITLE)
        cv2.waitKey(1)
