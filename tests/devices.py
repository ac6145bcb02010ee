"""A keyboard and a synthesiser on a real JACK server, and a phone's webcam on loopback."""

import io
import os
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import PIL.Image
import pytest

from hands2midi.live import midi_clients


@contextmanager
def jack_server(program, period=1024):
    """It waits for its clients, so that JACK itself drops nothing on a busy machine."""
    name = f"hands2midi-{os.getpid()}"
    command = [program("jackd"), "--no-realtime", "--sync", "-n", name, "-d", "dummy"]
    command += ["-p", str(period)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JACK_DEFAULT_SERVER", name)
        patch.setenv("JACK_NO_AUDIO_RESERVATION", "1")
        server = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            subprocess.run(
                [program("jack_wait"), "-w", "-t", "30"], capture_output=True, check=True
            )
            yield
        finally:
            server.terminate()
            server.wait()


def until(condition, *, within_s=60):
    deadline = time.monotonic() + within_s
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


class Piano:
    """The port piano:out, and synth:in to receive what is sent on."""

    def __init__(self):
        self._midi, self._heard = midi_clients.library(), []
        self._jack = self._midi.get_compiled_api_by_name("jack")
        self._synth = self._midi.MidiIn(self._jack, "synth").open_virtual_port("in")
        self.plug_in()

    def plug_in(self):
        self._keys = self._midi.MidiOut(self._jack, "piano").open_virtual_port("out")

    def unplug(self):
        self._keys.delete()

    def send(self, *message):
        self._keys.send_message(message)

    def play(self, notes, began):
        strikes = [(t, 0x90, p, 80) for t, p in zip(notes.onset, notes.pitch.tolist(), strict=True)]
        ends = [(t, 0x80, p, 64) for t, p in zip(notes.offset, notes.pitch.tolist(), strict=True)]
        for time_s, *message in sorted(strikes + ends):
            time.sleep(max(began + time_s - time.perf_counter(), 0))
            self.send(*message)

    @property
    def heard(self):
        while entry := self._synth.get_message():
            self._heard.append(tuple(entry[0]))
        return self._heard

    def close(self):
        self._keys.delete()
        self._synth.delete()


class Webcam:
    """Shows the first picture until `began` is set, and then all of them, `late_s` late."""

    def __init__(self, pictures, fps, late_s=0.0):
        self.began, self.working = None, True
        jpegs = []
        for picture in pictures:
            PIL.Image.fromarray(picture).save(jpeg := io.BytesIO(), "JPEG", quality=90)
            jpegs.append(jpeg.getvalue())
        webcam = self

        class Stream(BaseHTTPRequestHandler):
            def do_GET(self):
                self.send_response(200 if webcam.working else 503)
                self.send_header("Content-Type", "multipart/x-mixed-replace; boundary=frame")
                self.end_headers()
                with suppress(OSError):
                    due = time.perf_counter()
                    while webcam.working:
                        now_s = time.perf_counter() - webcam.began - late_s if webcam.began else 0
                        jpeg = jpegs[int(np.clip(round(now_s * fps), 0, len(jpegs) - 1))]
                        head = f"Content-Type: image/jpeg\r\nContent-Length: {len(jpeg)}"
                        self.wfile.write(b"--frame\r\n%s\r\n\r\n%s\r\n" % (head.encode(), jpeg))
                        due += 1 / fps
                        time.sleep(max(due - time.perf_counter(), 0))

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Stream)
        self.url = f"http://127.0.0.1:{self._server.server_port}/video"
        threading.Thread(target=self._server.serve_forever, daemon=True).start()

    @classmethod
    def of(cls, take, duration_s, late_s=0.0):
        return cls(map(take.picture, np.arange(0, duration_s, 1 / 15)), 15, late_s)

    def close(self):
        self.working = False
        self._server.shutdown()
        self._server.server_close()
