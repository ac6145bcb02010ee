"""Ports on a real JACK server; and for Windows and macOS, on a stand-in for the binding."""

import ctypes
import subprocess
import sys
import threading
from enum import Enum
from types import SimpleNamespace

import numpy as np
import pytest
from devices import until

from hands2midi import SetupError
from hands2midi.live import midi_clients, ports
from hands2midi.live.ports import Keyboard, Output, choose_port, list_ports

# Another process plays, with active sensing between the notes, and says when it struck each.
PLAYER = """
import time
from hands2midi.live.midi_clients import library
keys = library().MidiOut(library().get_compiled_api_by_name("jack"), "player")
keys.open_virtual_port("out")
print(flush=True)
input()
for pitch in range(60, 72):
    keys.send_message([0x90, pitch, 80])
    print(time.perf_counter(), flush=True)
    time.sleep(0.1)
    keys.send_message([0xFE])
    time.sleep(0.05)
input()
"""


def keyboard_named(name):
    return Keyboard(choose_port(name, list_ports(outputs=False), option="--port"))


def test_notes_keep_their_times_while_python_is_busy(jack):
    with subprocess.Popen([sys.executable, "-c", PLAYER], stdin=-1, stdout=-1, bufsize=0) as player:
        player.stdout.readline()
        keyboard, came_s = keyboard_named("player"), []

        def heard(count):
            came_s.extend(at_s for at_s, message in keyboard.arrived() if message[0] == 0x90)
            return len(came_s) >= count

        player.stdin.write(b"\n")
        until(lambda: heard(2))
        ctypes.PyDLL(None).usleep(1_200_000)  # As Verovio does, it keeps the interpreter's lock.
        until(lambda: heard(12))
        keyboard.close()
        struck_s = [float(line) for line in player.communicate(b"\n")[0].split()]

    # Timed by the polls, the third would be a second late.
    assert abs(np.subtract(came_s, struck_s)).max() < 0.25


def test_every_failure_to_open_is_reported_and_not_only_the_first(piano):
    port = choose_port("piano", list_ports(outputs=False), option="--port")
    client = midi_clients.Client(port.api, sends=False)

    for _ in range(2):
        with pytest.raises(SetupError, match="name too long"):
            client.open(port.place_in, "x" * 1000)
    client.open(port.place_in, "keyboard")

    piano.send(0x90, 60, 80)
    until(lambda: client.raw.get_message())
    client.close()


Api = Enum("Api", "WINDOWS_MM MACOSX_CORE LINUX_ALSA")
Kind = Enum("Kind", "WARNING DRIVER_ERROR")


class System:
    """Behaves as RtMidi's source does on the systems that the tests cannot reach."""

    RtMidiError = RuntimeError

    def __init__(self, api, devices):
        self.api, self.devices = api, devices
        self.busy, self.opened, self.threads = False, [], set()
        self.MidiIn = self.MidiOut = self.client

    def get_compiled_apis(self):
        return [self.api]

    def client(self, *_):
        self.threads.add(threading.get_ident())
        return SimpleNamespace(
            get_ports=self.names,
            set_error_callback=lambda callback: setattr(self, "report", callback),
            ignore_types=lambda **_: None,
            open_port=self.open,
            open_virtual_port=self.opened.append,
            close_port=lambda: None,
        )

    def names(self):
        self.threads.add(threading.get_ident())
        numbered = self.api is Api.WINDOWS_MM
        return [f"{name} {n}" if numbered else name for n, name in enumerate(self.devices)]

    def open(self, number, _):
        if self.busy:
            self.report(Kind.DRIVER_ERROR, "error creating Windows MM MIDI input port.", None)
        else:
            self.opened.append(number)


@pytest.fixture
def system(monkeypatch):
    def install(api, *devices):
        made = System(api, list(devices))
        for module in (midi_clients, ports):
            monkeypatch.setattr(module, "library", lambda: made)
        return made

    return install


def test_on_windows_a_keyboard_stays_when_another_device_goes(system):
    windows = system(Api.WINDOWS_MM, "Pads", "Stage 88", "Stage 73")
    keyboard = keyboard_named("Stage 88")

    windows.devices.remove("Pads")
    assert keyboard.is_plugged_in()
    windows.devices.remove("Stage 88")
    assert not keyboard.is_plugged_in()
    windows.devices += ["Pads", "Stage 88"]
    keyboard.connect()

    assert windows.opened == [1, 2]


def test_on_windows_the_second_of_two_alike_can_be_chosen(system):
    windows = system(Api.WINDOWS_MM, "Piano", "Piano")

    keyboard_named("Piano 1")

    assert windows.opened == [1]


def test_a_keyboard_that_cannot_be_opened_again_is_not_back(system):
    windows = system(Api.WINDOWS_MM, "Piano")
    keyboard = keyboard_named("Piano")
    keyboard.close()
    windows.busy = True

    with pytest.raises(SetupError, match="another program"):
        keyboard.connect()

    assert not keyboard.connected


def test_on_macos_one_thread_does_all_the_asking_and_the_port_has_the_name_announced(system):
    mac = system(Api.MACOSX_CORE, "Piano")
    keyboard = keyboard_named("Piano")
    (asking := threading.Thread(target=keyboard.is_plugged_in)).start()
    asking.join()

    output = Output(None, mac.api)

    assert len(mac.threads) == 1
    assert mac.opened[-1] == output.name == "hands2midi:hands"


def test_an_overrun_is_noted_once_and_raises_nothing_in_alsas_thread(system):
    alsa = system(Api.LINUX_ALSA, "Piano:Piano MIDI 1 24:0")
    keyboard = keyboard_named("Piano")

    alsa.report(Kind.WARNING, "MIDI input buffer overrun, messages were lost!", None)

    assert [keyboard.overran(), keyboard.overran()] == [True, False]
