"""RtMidi's clients, all managed from one thread, with their errors kept instead of raised."""

import ctypes
import sys
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from typing import Any

from hands2midi.errors import SetupError
from hands2midi.media.native import muted_stderr

# The name under which other programs see our ports.
CLIENT = "hands2midi"
# Messages that may wait to be read.
_QUEUE = 8192
# Only the latest are of use, and a synthesiser that has gone may cause one for every note.
_KEPT_ERRORS = 16
# CoreMIDI tells of new and lost devices only on the thread that made the program's first client.
_THREAD = ThreadPoolExecutor(1, "midi")


@cache
def library() -> Any:
    if sys.platform == "linux":
        # The wheel's own copy of JACK's library cannot speak to today's servers. One that is
        # loaded first takes its place.
        with suppress(OSError):
            ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)
    try:
        import supriya_midi
    except ImportError as error:
        remedy = "Install hands2midi again."
        if sys.platform == "linux":
            remedy = "On Debian or Ubuntu, run: sudo apt-get install libasound2"
        raise SetupError(
            f"MIDI ports need a system library that is missing ({error}). {remedy}"
        ) from error
    return supriya_midi


class MidiSystemError(SetupError):
    """What RtMidi said when a call failed."""


def _managed[T](call: Callable[[], T]) -> T:
    try:
        return _THREAD.submit(call).result()
    except (RuntimeError, library().RtMidiError) as error:
        raise MidiSystemError(str(error)) from error


class Client:
    """One port of ours. `raw` sends or receives on it, from any thread."""

    def __init__(self, api: Any, *, sends: bool) -> None:
        def make() -> Any:
            with muted_stderr():
                return midi.MidiOut(api, CLIENT) if sends else midi.MidiIn(api, CLIENT, _QUEUE)

        midi = library()
        self.raw = _managed(make)
        # The binding's own callback raises. RtMidi then never reports another error, and in ALSA's
        # reading thread the exception aborts the process.
        self.errors = errors = deque[tuple[str, str]](maxlen=_KEPT_ERRORS)
        self.raw.set_error_callback(lambda kind, text, _: errors.append((kind.name, text)))

    def port_names(self) -> list[str]:
        names: list[str] = _managed(self.raw.get_ports)
        return [name for name in names if name]  # A port that goes while we count has none.

    def open(self, choose: Callable[[list[str]], int] | None, own_name: str) -> None:
        """Connect to the port that `choose` picks from the names, or else open a virtual one."""

        def attempt() -> None:
            self.errors.clear()
            if choose:
                self.raw.open_port(choose(self.raw.get_ports()), own_name)
            else:
                self.raw.open_virtual_port(own_name)
            if failures := [text for kind, text in list(self.errors) if "WARNING" not in kind]:
                self.raw.close_port()  # Or the binding takes it to be open.
                raise MidiSystemError(failures[0])

        _managed(attempt)

    def close(self) -> None:
        with suppress(MidiSystemError):
            _managed(self.raw.close_port)
