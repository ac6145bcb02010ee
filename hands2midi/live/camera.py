"""Pictures as they are taken, from a local camera or a phone's webcam app."""

import re
import sys
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import cv2

from hands2midi.errors import InputError, SetupError
from hands2midi.live.permission import wait_for_permission
from hands2midi.media.container import av
from hands2midi.media.native import muted_stderr
from hands2midi.messages import Message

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
NO_CAMERA = Message(
    "No camera was found.",
    "Plug one in, or give the address of a phone's webcam app with --camera.",
    "Plug one in, or use a phone: start a webcam app on it, and type its address under Camera.",
)
# Windows does not ask, and does not say that this is why a camera stays shut.
_WINDOWS_SETTING = (
    " In Settings, under Privacy and security, Camera, let desktop apps access your camera."
)


def list_cameras() -> dict[int, str]:
    """Names by number. Where the system does not tell them, each camera is opened in turn."""
    if (named := _named_cameras()) is not None:
        return named
    found = {}
    for number in range(_MOST_CAMERAS):
        with _opened(number) as capture:
            if not capture.isOpened():  # The numbers have no gaps.
                break
            size = (capture.get(cv2.CAP_PROP_FRAME_WIDTH), capture.get(cv2.CAP_PROP_FRAME_HEIGHT))
            found[number] = "{:.0f} by {:.0f} pixels".format(*size)
    return found


def _named_cameras() -> dict[int, str] | None:
    """Without switching any on. None where neither the system nor this OpenCV can."""
    if sys.platform == "linux":
        devices = Path("/sys/class/video4linux").glob("video*")
        return {
            int(device.name.removeprefix("video")): (device / "name").read_text().strip()
            for device in sorted(devices)
            if (device / "index").read_text().strip() == "0"  # The others carry only metadata.
        }
    if (enumerate_devices := getattr(cv2.videoio_registry, "enumerateDevices", None)) is None:
        return None
    named: dict[int, str] = {}
    with muted_stderr():
        for device in enumerate_devices():  # In the order in which opening tries the backends.
            named.setdefault(device.cam_idx, device.cam_name)
    return named


@contextmanager
def _opened(number: int) -> Iterator[cv2.VideoCapture]:
    def attempt() -> cv2.VideoCapture:
        with muted_stderr():
            return cv2.VideoCapture(number)

    wait_for_permission(ask=lambda: attempt().release())
    capture = attempt()
    try:
        yield capture
    finally:
        capture.release()


def _ask_for_format(capture: cv2.VideoCapture) -> None:
    """On Windows each setting negotiates with the camera anew, so none is made needlessly."""
    backend = capture.getBackendName()
    # Over USB 2, only compressed pictures come at the full rate. Media Foundation sees to that
    # itself, and takes this setting for the format that we want back.
    if backend != "MSMF":
        capture.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter.fourcc(*"MJPG"))
    wanted = {
        cv2.CAP_PROP_FRAME_WIDTH: _SIZE[0],
        cv2.CAP_PROP_FRAME_HEIGHT: _SIZE[1],
        cv2.CAP_PROP_FPS: _FPS,
    }
    for setting, value in wanted.items():
        # The other backends wait for both the width and the height before they apply either.
        if backend != "MSMF" or round(capture.get(setting)) != value:
            capture.set(setting, value)


class Camera:
    """`source` is a local camera's number or a URL; None is the first local camera."""

    def __init__(self, source: int | str | None) -> None:
        self._may_not_exist = False
        if source is None:
            if (named := _named_cameras()) == {}:
                raise SetupError(NO_CAMERA)
            source, self._may_not_exist = min(named or [0]), named is None
        text = str(source).strip()
        if not re.fullmatch("[0-9]{1,3}", text) and not _URL.match(text):
            address = "nor an address like http://192.168.1.20:8080/video."
            raise InputError(
                Message(
                    f"The camera {text!r} is neither a number",
                    f"from --list {address}",
                    f"from the list {address}",
                )
            )
        self._source = text
        self.name = re.sub(r"//[^/]*@", "//", text)  # Without any password.

    def frames(self) -> Generator[Any]:
        """Yield PyAV frames, until the camera fails with a SetupError. May be called again."""
        yield from self._local() if self._source.isdecimal() else self._streamed()
        raise SetupError(f"The camera {self.name} sends no pictures.")

    def _shut(self) -> Message:
        checks = "that no other program uses it, and that this one is allowed to."
        said = Message(
            f"The camera {self.name} cannot be opened.",
            f"Check --list, {checks}",
            f"Check {checks}",
        )
        said = NO_CAMERA if self._may_not_exist else said
        setting = _WINDOWS_SETTING if sys.platform == "win32" else ""
        return Message(said.cause, said.terminal + setting, said.studio + setting)

    def _local(self) -> Iterator[Any]:
        with _opened(int(self._source)) as capture:
            if not capture.isOpened():
                raise SetupError(self._shut())
            _ask_for_format(capture)
            while (read := capture.read())[0]:
                picture: Any = read[1]
                yield av.VideoFrame.from_ndarray(picture, format="bgr24")

    def _streamed(self) -> Iterator[Any]:
        try:
            with av.open(self._source, options=_STREAMING, timeout=_TIMEOUTS_S) as container:
                for packet in container.demux(container.streams.video[:1] or ()):
                    if packet.stream is None or packet.stream.type != "video":
                        continue
                    with suppress(av.InvalidDataError):  # Wi-Fi garbles a picture now and then.
                        yield from packet.decode()
        except (av.FFmpegError, OSError) as error:
            cause = "it does not answer" if isinstance(error, av.ExitError) else error.strerror
            raise SetupError(
                f"The camera {self.name} cannot be read ({cause}). Check that the app is running, "
                "and that this is the address of its video and not of its web page."
            ) from error
