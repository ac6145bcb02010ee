"""MIDI ports on ALSA, JACK, CoreMIDI and Windows, through RtMidi."""

import re
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from hands2midi.errors import SetupError
from hands2midi.live.midi_clients import CLIENT, Client, MidiSystemError, library
from hands2midi.live.timestamps import DriverClock
from hands2midi.messages import Message

# Loops and software synthesisers: never the keyboard, unless they are asked for by name.
_NOT_A_KEYBOARD = re.compile(rf"{CLIENT}|through|thru|IAC|loopMIDI|Network", re.I)
# The end of a name that changes as devices come and go: an address, or a place in the list.
_PASSING_ENDS = {"LINUX_ALSA": r" \d+:\d+$", "WINDOWS_MM": r" \d+$"}
_VIRTUAL_PORT = "hands"


@dataclass(frozen=True, slots=True)
class Port:
    """`api` is RtMidi's value for the system that the port belongs to."""

    api: Any
    name: str

    @property
    def lasting_name(self) -> str:
        end = _PASSING_ENDS.get(self.api.name)
        return re.sub(end, "", self.name) if end else self.name

    def place_in(self, names: list[str]) -> int:
        """Its whole name comes first, which tells two of a kind apart. Or a ValueError."""
        if self.name in names:
            return names.index(self.name)
        return [Port(self.api, name).lasting_name for name in names].index(self.lasting_name)


def list_ports(*, outputs: bool) -> list[Port]:
    """The ports of every MIDI system that is running."""
    found = []
    for api in library().get_compiled_apis():
        with suppress(MidiSystemError):
            found += [Port(api, name) for name in Client(api, sends=outputs).port_names()]
    return found


def keyboards_among(ports: list[Port]) -> list[Port]:
    return [port for port in ports if not _NOT_A_KEYBOARD.search(port.name)]


def choose_port(wanted: str | None, ports: list[Port], *, option: str) -> Port:
    """By a unique part of its name; or without one, the only keyboard."""
    if wanted is None:
        fitting = keyboards_among(ports)
    else:
        fitting = [port for port in ports if wanted.casefold() == port.name.casefold()][:1]
        fitting = fitting or [port for port in ports if wanted.casefold() in port.name.casefold()]
    if len(fitting) == 1:
        return fitting[0]
    naming = f"Name one with {option}.", "Choose one from the list."
    if fitting:
        names = ", ".join(f'"{port.name}"' for port in fitting)
        raise SetupError(Message(f"Several MIDI ports fit: {names}.", *naming))
    others = ", ".join(f'"{port.name}"' for port in ports)
    problem = (
        "No MIDI keyboard was found" if wanted is None else f'No MIDI port is named "{wanted}"'
    )
    if ports:
        raise SetupError(Message(f"{problem}. There are: {others}.", *naming))
    plugging = "Plug it in and switch it on."
    raise SetupError(Message(f"{problem}.", plugging, plugging))


def _open(client: Client, port: Port, own_name: str) -> None:
    try:
        client.open(port.place_in, own_name)
    except (ValueError, MidiSystemError) as error:
        raise SetupError(
            f'The MIDI port "{port.name}" cannot be opened. Is another program using it?'
        ) from error


class Keyboard:
    """Its messages are asked for: JACK drops some if a callback waits for Python's lock."""

    def __init__(self, port: Port) -> None:
        self.port = port
        self._client = Client(port.api, sends=False)
        # On JACK, the time up to a message that is ignored would be missing from the timestamps.
        self._client.raw.ignore_types(sysex=False, timing=False, active_sense=False)
        self.connected = False
        self.connect()

    def connect(self) -> None:
        self._clock = DriverClock(time.perf_counter())
        _open(self._client, self.port, "keyboard")
        self.connected = True

    def arrived(self) -> list[tuple[float, bytes]]:
        """The messages since the last call, each with the `perf_counter` at which it came."""
        asked_s = time.perf_counter()
        entries = list(iter(self._client.raw.get_message, None))
        times_s = self._clock.times([delta for _, delta in entries], asked_s, time.perf_counter())
        return [(at_s, bytes(data)) for at_s, (data, _) in zip(times_s, entries, strict=True)]

    def overran(self) -> bool:
        """Whether the system has lost messages since the last call."""
        errors = self._client.errors
        said = [errors.popleft()[1] for _ in range(len(errors))]
        return any("overrun" in text for text in said)

    def is_plugged_in(self) -> bool:
        try:
            self.port.place_in(self._client.port_names())
        except ValueError, MidiSystemError:
            return False
        return True

    def close(self) -> None:
        self.connected = False
        self._client.close()


class Output:
    """A port to send to, or without one, a virtual port where the system has them."""

    def __init__(self, port: Port | None, api: Any) -> None:
        self._client = Client(port.api if port else api, sends=True)
        name = port.name if port else f"{CLIENT}:{_VIRTUAL_PORT}"
        self.name: str | None = name
        if port:
            _open(self._client, port, _VIRTUAL_PORT)
            return
        try:
            # The other systems put the client's name in front themselves.
            self._client.open(None, name if api.name == "MACOSX_CORE" else _VIRTUAL_PORT)
        except MidiSystemError:
            self.name = None

    def send(self, message: bytes) -> None:
        """A synthesiser that goes away must not end the take."""
        if self.name:
            with suppress(RuntimeError, ValueError):
                self._client.raw.send_message(message)

    def close(self) -> None:
        self.name = None
        self._client.close()
