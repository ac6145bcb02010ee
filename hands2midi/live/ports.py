"""MIDI ports on ALSA, JACK, CoreMIDI and Windows, through RtMidi."""

import ctypes
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

from hands2midi.errors import SetupError
from hands2midi.media.native import muted_stderr

# The name under which other programs see our ports.
CLIENT = "hands2midi"
# Messages that may wait to be read.
_QUEUE = 8192
# Loops and software synthesisers: never the keyboard, unless they are asked for by name.
_NOT_A_KEYBOARD = re.compile(rf"{CLIENT}|through|thru|IAC|loopMIDI|Network", re.I)
# ALSA ends a name with numbers that change each time a device is plugged in.
_ALSA_ADDRESS = re.compile(r" \d+:\d+$")


@dataclass(frozen=True, slots=True)
class Port:
    """`api` is RtMidi's value for the system that the port belongs to."""

    api: Any
    name: str

    @property
    def lasting_name(self) -> str:
        return _ALSA_ADDRESS.sub("", self.name)


@cache
def _library() -> Any:
    if sys.platform == "linux":
        # The wheel's own copy of JACK's library cannot speak to today's servers. One that is
        # loaded first takes its place.
        with suppress(OSError):
            ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)
    try:
        import supriya_midi
    except ImportError as error:
        raise SetupError(
            f"MIDI ports need a system library that is missing ({error}). "
            "On Debian or Ubuntu, run: sudo apt-get install libasound2"
        ) from error
    return supriya_midi


def _client(api: Any, *, sends: bool) -> Any:
    library = _library()
    with muted_stderr():
        return library.MidiOut(api, CLIENT) if sends else library.MidiIn(api, CLIENT, _QUEUE)


def list_ports(*, outputs: bool) -> list[Port]:
    """The ports of every MIDI system that is running."""
    library, found = _library(), []
    for api in library.get_compiled_apis():
        with suppress(RuntimeError, library.RtMidiError), muted_stderr():
            found += [Port(api, name) for name in _client(api, sends=outputs).get_ports()]
    return found


def choose_port(wanted: str | None, ports: list[Port], *, option: str) -> Port:
    """By a unique part of its name; or without one, the only keyboard."""
    if wanted is None:
        fitting = [port for port in ports if not _NOT_A_KEYBOARD.search(port.name)]
    else:
        fitting = [port for port in ports if wanted.casefold() == port.name.casefold()][:1]
        fitting = fitting or [port for port in ports if wanted.casefold() in port.name.casefold()]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        names = ", ".join(f'"{port.name}"' for port in fitting)
        raise SetupError(f"Several MIDI ports fit: {names}. Name one with {option}.")
    others = ", ".join(f'"{port.name}"' for port in ports)
    problem = (
        "No MIDI keyboard was found" if wanted is None else f'No MIDI port is named "{wanted}"'
    )
    remedy = (
        f"There are: {others}. Name one with {option}." if ports else "Plug it in and switch it on."
    )
    raise SetupError(f"{problem}. {remedy}")


def _open(client: Any, port: Port, own_name: str) -> None:
    try:
        names = [Port(port.api, name).lasting_name for name in client.get_ports()]
        client.open_port(names.index(port.lasting_name), own_name)
    except (ValueError, RuntimeError, _library().RtMidiError) as error:
        raise SetupError(
            f'The MIDI port "{port.name}" cannot be opened. Is another program using it?'
        ) from error


class Keyboard:
    """Its messages are asked for: JACK drops some if a callback waits for Python's lock."""

    def __init__(self, port: Port) -> None:
        self.port = port
        self._client = _client(port.api, sends=False)
        self._client.ignore_types(sysex=False)
        self.connected = False
        self.connect()

    def connect(self) -> None:
        _open(self._client, self.port, "keyboard")
        self.connected = True

    def arrived(self) -> Iterator[bytes]:
        """The messages since the last call."""
        while entry := self._client.get_message():
            yield bytes(entry[0])

    def is_plugged_in(self) -> bool:
        try:
            names = self._client.get_ports()
        except (RuntimeError, _library().RtMidiError):
            return False
        return self.port.lasting_name in (Port(self.port.api, name).lasting_name for name in names)

    def close(self) -> None:
        self.connected = False
        with suppress(RuntimeError, _library().RtMidiError):
            self._client.close_port()


class Output:
    """A port to send to, or without one, a virtual port where the system has them."""

    def __init__(self, port: Port | None, api: Any) -> None:
        self._client = _client(port.api if port else api, sends=True)
        self._failures = (RuntimeError, ValueError, _library().RtMidiError)
        self.name: str | None = port.name if port else f"{CLIENT}:hands"
        if port:
            _open(self._client, port, "hands")
        else:
            try:
                self._client.open_virtual_port("hands")
            except self._failures:
                self.name = None

    def send(self, message: bytes) -> None:
        """A synthesiser that goes away must not end the take."""
        if self.name:
            with suppress(*self._failures):
                self._client.send_message(message)

    def close(self) -> None:
        self.name = None
        with suppress(*self._failures):
            self._client.close_port()
