"""Pictures as they are taken, from a local camera or a phone's webcam app."""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import cv2

from hands2midi.errors import InputError, SetupError
from hands2midi.media.container import av
from hands2midi.media.native import muted_stderr

_URL = re.compile(r"(https?|rtsps?)://", re.I)
# What a camera is asked for; it may give something else.
_SIZE = (1280, 720)
_FPS = 30
# How long a stream may take to open, and then to send a picture.
_TIMEOUTS_S = (5.0, 2.0)
# Do not study the stream before showing it, and let it lead to no file on this machine.
_STREAMING = {
    "probesize": "200000",
    "analyzeduration": "100000",
    "rtsp_transport": "tcp",
    "protocol_whitelist": "http,https,tcp,tls,rtsp,rtsps,rtp,udp",
}
_MOST_CAMERAS = 5


def list_cameras() -> dict[int, str]:
    """Names by number. Only Linux tells them without each camera being switched on."""
    if sys.platform == "linux":
        devices = Path("/sys/class/video4linux").glob("video*")
        return {
            int(device.name.removeprefix("video")): (device / "name").read_text().strip()
            for device in sorted(devices)
            if (device / "index").read_text().strip() == "0"  # The others carry only metadata.
        }
    found = {}
    for number in range(_MOST_CAMERAS):
        with suppress(SetupError):
            found[number] = "{} by {} pixels".format(*_first_size(number))
    return found


def _first_size(number: int) -> tuple[int, int]:
    frame = next(Camera(number).frames())
    return frame.width, frame.height


class Camera:
    """`source` is a local camera's number or a URL; None is the first local camera."""

    def __init__(self, source: int | str | None) -> None:
        if source is None and (source := next(iter(list_cameras()), None)) is None:
            raise SetupError(
                "No camera was found. Plug one in, or give the address of a phone's webcam app "
                "with --camera."
            )
        text = str(source).strip()
        if not re.fullmatch("[0-9]{1,3}", text) and not _URL.match(text):
            raise InputError(
                f"The camera {text!r} is neither a number from --list nor an address like "
                "http://192.168.1.20:8080/video."
            )
        self._source = text
        self.name = re.sub(r"//[^/]*@", "//", text)  # Without any password.

    def frames(self) -> Iterator[Any]:
        """Yield PyAV frames, until the camera fails with a SetupError. May be called again."""
        yield from self._local() if self._source.isdecimal() else self._streamed()
        raise SetupError(f"The camera {self.name} sends no pictures.")

    def _local(self) -> Iterator[Any]:
        with muted_stderr():
            capture = cv2.VideoCapture(int(self._source))
        try:
            if not capture.isOpened():
                raise SetupError(
                    f"The camera {self.name} cannot be opened. Check --list, that no other "
                    "program uses it, and that this one is allowed to."
                )
            # Over USB 2, only compressed pictures come at the full rate.
            capture.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter.fourcc(*"MJPG"))
            capture.set(cv2.CAP_PROP_FRAME_WIDTH, _SIZE[0])
            capture.set(cv2.CAP_PROP_FRAME_HEIGHT, _SIZE[1])
            capture.set(cv2.CAP_PROP_FPS, _FPS)
            while (read := capture.read())[0]:
                picture: Any = read[1]
                yield av.VideoFrame.from_ndarray(picture, format="bgr24")
        finally:
            capture.release()

    def _streamed(self) -> Iterator[Any]:
        try:
            with av.open(self._source, options=_STREAMING, timeout=_TIMEOUTS_S) as container:
                for packet in container.demux(container.streams.video[:1] or ()):
                    with suppress(av.InvalidDataError):  # Wi-Fi garbles a picture now and then.
                        yield from packet.decode() if packet.stream.type == "video" else ()
        except (av.FFmpegError, OSError) as error:
            cause = "it does not answer" if isinstance(error, av.ExitError) else error.strerror
            raise SetupError(
                f"The camera {self.name} cannot be read ({cause}). Check that the app is running, "
                "and that this is the address of its video and not of its web page."
            ) from error
