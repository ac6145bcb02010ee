"""A take's two files, written so that they open whenever the writing stops."""

import shutil
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO

from hands2midi.errors import OutputError
from hands2midi.media.container import av
from hands2midi.midi import smf
from hands2midi.midi.smf import Event, Smf

# At the usual tempo, a tick is half a millisecond.
_TICKS_PER_BEAT = 1000
_TICKS_PER_S = 2000
# The sizes in bytes of the fixed parts of a MIDI file.
_FILE_HEAD = 14
_TRACK_HEAD = 8
_TRACK_END = 4
_VIDEO_TICKS_PER_S = 90_000
# The video stops with this much left on the disk, which is days of MIDI.
SPARE_BYTES = 32 * 2**20
# Each fragment of the video can be read without those after it.
_FRAGMENTED = {
    "movflags": "empty_moov+default_base_moof",
    "frag_duration": "400000",
    "flush_packets": "1",
}
_ENCODING = {"preset": "ultrafast", "tune": "zerolatency", "crf": "23", "g": "60"}


def created(path: Path) -> BinaryIO:
    """Open a file that must not exist yet."""
    try:
        return path.open("xb", buffering=0)
    except FileExistsError as error:
        raise OutputError(
            f"{path} exists, and a take is never overwritten. Choose another name."
        ) from error
    except OSError as error:
        raise OutputError(f"{path} cannot be written: {error.strerror}.") from error


class MidiJournal:
    """A MIDI file that is whole after each `save`."""

    def __init__(self, path: Path) -> None:
        self._file = created(path)
        self._waiting = [smf.tempo_event(0, smf.DEFAULT_TEMPO_US)]
        self._end, self._tick = _FILE_HEAD + _TRACK_HEAD, 0

    def add(self, time_s: float, message: bytes) -> None:
        latest = self._waiting[-1].tick if self._waiting else self._tick
        self._waiting.append(Event(max(round(time_s * _TICKS_PER_S), latest), message))

    def save(self) -> None:
        """Write what was added over the old end of the track. After an OSError, it still waits."""
        if not self._waiting:
            return
        events = [Event(tick - self._tick, data) for tick, data in self._waiting]
        whole = smf.serialise(Smf(_TICKS_PER_BEAT, [events], file_type=0))
        head, body = whole[: _FILE_HEAD + 4], whole[_FILE_HEAD + _TRACK_HEAD :]
        self._write_at(self._end, body)
        self._write_at(0, head + (self._end - _FILE_HEAD - _TRACK_HEAD + len(body)).to_bytes(4))
        self._end, self._tick = self._end + len(body) - _TRACK_END, self._waiting[-1].tick
        self._waiting = []

    def _write_at(self, place: int, data: bytes) -> None:
        self._file.seek(place)
        while data:
            data = data[self._file.write(data) :]

    def close(self) -> None:
        self._file.close()


class VideoJournal:
    """H.264 in a fragmented MP4. All pictures get the size of the first."""

    def __init__(self, path: Path) -> None:
        created(path).close()
        self._path, self._tick = path, -1
        self._container: Any = None
        self._stream: Any = None
        self.frames = 0

    def add(self, time_s: float, frame: Any) -> None:
        """An OutputError ends the video, and leaves what came before."""
        try:
            if not self.frames % 15 and shutil.disk_usage(self._path).free < SPARE_BYTES:
                raise OutputError(f"{self._path} cannot grow: the disk is full.")
            stream = self._stream or self._begin(frame.width, frame.height)
            codec = stream.codec_context
            frame = frame.reformat(codec.width, codec.height, "yuv420p", dst_color_range="MPEG")
            self._tick = max(round(time_s * _VIDEO_TICKS_PER_S), self._tick + 1)
            frame.pts, frame.time_base = self._tick, Fraction(1, _VIDEO_TICKS_PER_S)
            frame.pict_type = av.video.frame.PictureType.NONE  # Or every JPEG stays a key frame.
            self._container.mux(stream.encode(frame))
        except (av.FFmpegError, OSError) as error:
            raise OutputError(f"{self._path} cannot grow: {error.strerror}.") from error
        self.frames += 1

    def _begin(self, width: int, height: int) -> Any:
        self._container = av.open(f"file:{self._path}", "w", "mp4", container_options=_FRAGMENTED)
        stream = self._stream = self._container.add_stream("h264", 30, _ENCODING)
        codec = stream.codec_context
        codec.width, codec.height, codec.pix_fmt = width // 2 * 2, height // 2 * 2, "yuv420p"
        codec.time_base, codec.thread_count = Fraction(1, _VIDEO_TICKS_PER_S), 1
        return stream

    def close(self) -> None:
        container, self._container = self._container, None
        if container is not None:
            with suppress(av.FFmpegError, OSError):
                container.mux(self._stream.encode(None))
            with suppress(av.FFmpegError, OSError):
                container.close()
