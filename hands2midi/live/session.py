"""One recording, from opening the devices to closing the files.

Each job has its own thread, so that none waits for another: reading the camera, writing the video,
watching the hands, passing the notes on, and saving them.
"""

import os
import queue
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numpy as np

from hands2midi.errors import OutputError, SetupError
from hands2midi.live.camera import Camera
from hands2midi.live.files import MidiJournal, VideoJournal
from hands2midi.live.guessing import Guesser
from hands2midi.live.ports import Keyboard, Output, Port
from hands2midi.live.routing import Router
from hands2midi.live.watching import HandWatcher
from hands2midi.media.frame import Frame
from hands2midi.midi import smf
from hands2midi.midi.layouts import Layout
from hands2midi.notes import LEFT, RIGHT
from hands2midi.results import counted

# The longest that a note waits to be passed on.
_POLL_S = 0.001
# The most playing that a crash can lose.
_SAVE_EVERY_S = 0.25
# The wait before a lost device is tried again.
_RETRY_S = 1.0
# Pictures that may wait for the encoder. A crash would lose more, so more are dropped.
_BACKLOG = 15
# Python lets a thread keep the interpreter for 5 ms, which a note would spend waiting.
_TURN_S = 0.0005
# Hands move little in this time, and the rest of the processor is the encoder's.
_LOOK_EVERY_S = 0.03
# JACK sends in its next cycle, so a port that closed at once would leave notes hanging.
_DRAIN_S = 0.1
# A player who cannot get the keys into view can still record.
_PATIENCE_S = 8.0
_SDR = 1


class Session:
    """Records from its creation until `close`. Time 0, in both files, is the first picture.

    `tell` is called, from any thread, with each sentence for the player.
    """

    def __init__(
        self,
        camera: Camera,
        port: Port,
        out_port: Port | None,
        *,
        video: Path,
        midi: Path,
        layout: Layout,
        tell: Callable[[str], None],
    ) -> None:
        self.guesser, self.warnings = Guesser(), list[str]()
        self.watcher = HandWatcher(self.guesser, tell)
        self.ready, self._stopping = threading.Event(), threading.Event()
        self._camera, self._tell = camera, tell
        self._router = Router(layout, lambda pitch: self.guesser.hand_of(pitch, self.now_s))
        self._routing = threading.Lock()
        self._messages: deque[tuple[float, bytes]] = deque()
        self._pictures: queue.Queue[tuple[float, Any]] = queue.Queue(_BACKLOG)
        self._dropped, self._camera_lost = 0, False

        frames = camera.frames()
        self._newest = 0.0, next(frames)
        self._began = time.perf_counter()
        self._pictures.put(self._newest)
        with ExitStack() as unless_started:
            self._output = Output(out_port, port.api)
            unless_started.callback(self._output.close)
            self._keyboard = Keyboard(port)
            unless_started.callback(self._keyboard.close)
            self._midi = MidiJournal(midi)
            unless_started.callback(midi.unlink)
            unless_started.callback(self._midi.close)
            self.video = VideoJournal(video)
            unless_started.pop_all()
        self._usual_turn_s = sys.getswitchinterval()
        sys.setswitchinterval(_TURN_S)
        jobs = [lambda: self._read_camera(frames), self._write_video, self._watch]
        jobs += [self._pass_on, self._save_notes]
        self._threads = [threading.Thread(target=job, daemon=True) for job in jobs]
        for thread in self._threads:
            thread.start()

    @property
    def now_s(self) -> float:
        return time.perf_counter() - self._began

    @property
    def frame(self) -> Frame:
        """The newest picture."""
        time_s, decoded = self._newest
        return Frame(decoded, time_s, np.eye(3), (decoded.width, decoded.height), _SDR)

    @property
    def lost(self) -> list[str]:
        """Which of "keyboard" and "camera" sends nothing at this moment."""
        states = {"keyboard": not self._keyboard.connected, "camera": self._camera_lost}
        return [device for device, is_lost in states.items() if is_lost]

    def describe(self) -> str:
        """Where the notes come from and go to."""
        right, left = (self._router.channels[hand] + 1 for hand in (RIGHT, LEFT))
        source = f'Recording "{self._keyboard.port.name}" and camera {self._camera.name}.'
        if self._output.name is None:
            return source
        return (
            f'{source} Sending to "{self._output.name}": the right hand on channel {right}, the '
            f"left on {left}."
        )

    def close(self) -> None:
        """Let go of every note, and finish both files."""
        self._stopping.set()
        for thread in self._threads[-2:]:
            thread.join()
        self._receive_all()
        self._keyboard.close()
        self._let_go()
        self._save()
        self._midi.close()
        time.sleep(_DRAIN_S)
        self._output.close()
        for thread in self._threads:
            thread.join()
        sys.setswitchinterval(self._usual_turn_s)
        if self._dropped > 0.02 * self.video.frames:
            self.warnings.append(
                f"The computer fell behind and dropped {counted(self._dropped, 'picture')}. "
                "Close other programs, or lower the camera's resolution."
            )

    def _warn(self, problem: str) -> None:
        self.warnings.append(f"At {self.now_s:.0f} seconds: {problem}")
        self._tell(problem)

    def _pass_on(self) -> None:
        while not self._stopping.is_set():
            time.sleep(_POLL_S)
            self._receive_all()

    def _receive_all(self) -> None:
        for came_s, message in self._keyboard.arrived():
            self._receive(came_s - self._began, message)

    def _receive(self, time_s: float, message: bytes) -> None:
        is_stored = message[0] < smf.SYSEX or (
            message[0] == smf.SYSEX and message[-1] == smf.ESCAPE
        )
        if not is_stored or (message[0] < smf.PROGRAM and len(message) != 3):
            return
        with self._routing:
            self._messages.append((time_s, message))
            for routed in self._router.route(message):
                self._output.send(routed)

    def _let_go(self) -> None:
        with self._routing:
            releases = self._router.letting_go()
        for message in releases:
            self._receive(self.now_s, message)

    def _save(self) -> bool:
        while self._messages:
            self._midi.add(*self._messages.popleft())
        try:
            self._midi.save()
        except OSError as error:
            problem = (
                f"The notes cannot be saved: {error.strerror}. They are kept until there is room."
            )
            if not any(problem in warning for warning in self.warnings):
                self._warn(problem)
            return False
        return True

    def _save_notes(self) -> None:
        """Also notice the keyboard going and coming back."""
        while not self._stopping.wait(_SAVE_EVERY_S):
            self._save()
            if self._keyboard.overran():
                self._warn("The system could not keep up with the keyboard, and lost some notes.")
            plugged_in = self._keyboard.is_plugged_in()
            if self._keyboard.connected and not plugged_in:
                self._keyboard.close()
                self._let_go()
                self._warn("The keyboard was unplugged. The take goes on when it is back.")
            elif plugged_in and not self._keyboard.connected:
                with suppress(SetupError):
                    self._keyboard.connect()
                    self._tell("The keyboard is back.")

    def _read_camera(self, frames: Iterator[Any]) -> None:
        while not self._stopping.is_set():
            try:
                for decoded in frames:
                    if self._stopping.is_set():
                        return
                    if self._camera_lost:
                        self._camera_lost = False
                        self._tell("The camera is back.")
                    self._newest = self.now_s, decoded
                    try:
                        self._pictures.put_nowait(self._newest)
                    except queue.Full:
                        self._dropped += 1
            except SetupError:
                if not self._camera_lost and not self._stopping.is_set():
                    self._warn("The camera stopped. The notes are still being recorded.")
                self._camera_lost, frames = True, self._camera.frames()
                self._stopping.wait(_RETRY_S)

    def _write_video(self) -> None:
        _yield_to_the_notes(1)
        writing = True
        while not (self._stopping.is_set() and self._pictures.empty()):
            try:
                time_s, decoded = self._pictures.get(timeout=_SAVE_EVERY_S)
                if writing:
                    self.video.add(time_s, decoded)
            except queue.Empty:
                continue
            except OutputError as error:
                writing = False
                self._warn(f"{error} The video has stopped; the notes are still being recorded.")
        self.video.close()

    def _watch(self) -> None:
        _yield_to_the_notes(2)
        looked_s = -np.inf
        while not self._stopping.is_set():
            if self._newest[0] - looked_s < _LOOK_EVERY_S:
                self._stopping.wait(0.005)
                continue
            frame = self.frame
            self.watcher.look(frame)
            looked_s = frame.time_s
            if not self.ready.is_set() and self.watcher.has_scouted:
                self.ready.set()
                self._tell("Ready. Play when you like.")
            elif (
                not self.ready.is_set() and not self.watcher.calibration and looked_s > _PATIENCE_S
            ):
                self.ready.set()
                self._tell(
                    "Ready, but without a view of the keys. The notes are being recorded, and "
                    "their hands are guessed until the keyboard is seen."
                )


def _yield_to_the_notes(niceness: int) -> None:
    """Only on Linux does this lower the priority of one thread, and not of the whole program."""
    if sys.platform == "linux":
        os.nice(niceness)
