"""macOS asks the user before a program may use a camera. OpenCV asks, and fails without waiting."""

import ctypes
import sys
import time
from collections.abc import Callable
from enum import IntEnum

from hands2midi.errors import SetupError

# Long enough to find the question with a screen reader.
_PATIENCE_S = 120.0
_POLL_S = 0.2
_SETTING = "System Settings, under Privacy & Security, Camera"


class Permission(IntEnum):
    """Apple's AVAuthorizationStatus."""

    NOT_ASKED = 0
    RESTRICTED = 1
    DENIED = 2
    GRANTED = 3


def wait_for_permission(*, ask: Callable[[], None]) -> None:
    """Return once cameras may be used. `ask` makes the system put its question."""
    if camera_permission() == Permission.NOT_ASKED:
        ask()
    deadline = time.monotonic() + _PATIENCE_S
    while (answer := camera_permission()) == Permission.NOT_ASKED and time.monotonic() < deadline:
        time.sleep(_POLL_S)
    if answer == Permission.NOT_ASKED:
        raise SetupError(
            "macOS asked whether the camera may be used, and got no answer. Run this again and "
            "choose Allow. If no question comes, run it from the Terminal app."
        )
    if answer == Permission.DENIED:
        raise SetupError(
            f"macOS does not let this program use the camera. In {_SETTING}, switch on the app "
            "that you run it from, such as Terminal. Then quit that app and open it again."
        )
    if answer == Permission.RESTRICTED:
        raise SetupError(
            "Cameras are switched off on this Mac, by Screen Time or by whoever manages it."
        )


def camera_permission() -> int:
    """[AVCaptureDevice authorizationStatusForMediaType: AVMediaTypeVideo], where there is one."""
    if sys.platform != "darwin":
        return Permission.GRANTED
    pointer, text = ctypes.c_void_p, ctypes.c_char_p
    try:
        runtime = ctypes.CDLL("/usr/lib/libobjc.A.dylib")
        framework = ctypes.CDLL("/System/Library/Frameworks/AVFoundation.framework/AVFoundation")
        video = pointer.in_dll(framework, "AVMediaTypeVideo")
    except OSError, ValueError:
        return Permission.GRANTED  # Opening the camera will tell.
    get_class = ctypes.CFUNCTYPE(pointer, text)(("objc_getClass", runtime))
    selector = ctypes.CFUNCTYPE(pointer, text)(("sel_registerName", runtime))
    send = ctypes.CFUNCTYPE(ctypes.c_long, pointer, pointer, pointer)(("objc_msgSend", runtime))
    question = selector(b"authorizationStatusForMediaType:")
    return int(send(get_class(b"AVCaptureDevice"), question, video))
