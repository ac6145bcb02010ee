"""Lay the files of a recording end to end, as clips that each have one unbroken clock."""

import mmap
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from hands2midi.errors import InputError
from hands2midi.media.container import av, open_container, picture_stream, sound_stream
from hands2midi.media.decoding import decoded, packets
from hands2midi.notes import check_limits

# Files in these formats can be joined byte by byte, and their clocks then jump.
_JOINABLE = ("mpegts", "mpeg")
# These state only the order of decoding.
_UNSTAMPED = ("avi", "asf")
# Frames that are lost in transmission leave a shorter hole.
_JUMP_S = 5.0
# The last byte is 2 on the page that opens a stream.
_OGG_PAGE = re.compile(rb"OggS\0([\0-\7])")


@dataclass(frozen=True, slots=True)
class Clip:
    """A file, or its bytes in `extent`. It begins at `at_s` in the recording.

    Its own clock reads `clock_s` at its first frame or, if it has no picture, its first sound.
    """

    path: Path
    extent: range | None
    at_s: float
    duration_s: float
    clock_s: float
    has_picture: bool
    has_sound: bool

    @property
    def end_s(self) -> float:
        return self.at_s + self.duration_s

    def open(self) -> Any:
        return open_container(self.path, kind="recording", extent=self.extent)


def clips_of(paths: Iterable[Path], *, kind: str) -> list[Clip]:
    """The clips of these files, in order; `kind` is what the user was asked for."""
    clips: list[Clip] = []
    for path in paths:
        for extent in _extents(path, kind):
            clips.append(_clip(path, extent, clips[-1].end_s if clips else 0.0, kind))
        check_limits(str(path), duration_s=clips[-1].end_s)
    return clips


def stamps_decoding_order(container: Any, stream: Any) -> bool:
    """Whether frames come out of the decoder with the times of other frames."""
    return container.format.name in _UNSTAMPED and bool(stream.codec_context.has_b_frames)


def _leading_stream(container: Any, path: Path, kind: str) -> Any:
    if (stream := picture_stream(container) or sound_stream(container)) is None:
        raise InputError(f"{path} has no picture and no sound. Give the {kind} of the take.")
    return stream


def _extents(path: Path, kind: str) -> list[range | None]:
    """Cut a file wherever its clock jumps."""
    with open_container(path, kind=kind) as container:
        if container.format.name in _JOINABLE:
            cuts = _jumps(container, _leading_stream(container, path, kind))
        else:
            cuts = _ogg_links(path) if container.format.name == "ogg" else []
    if not cuts:
        return [None]
    return [range(start, stop) for start, stop in pairwise([0, *cuts, path.stat().st_size])]


def _jumps(container: Any, stream: Any) -> list[int]:
    stamped = (
        (float(packet.dts * stream.time_base), packet.pos)
        for packet in packets(container, stream, lambda: None)
        if packet.dts is not None and packet.pos is not None
    )
    return [
        position
        for (before_s, _), (after_s, position) in pairwise(stamped)
        if not -0.1 < after_s - before_s < _JUMP_S
    ]


def _ogg_links(path: Path) -> list[int]:
    """Where the later links of a chained Ogg file begin. FFmpeg stops at one of another format."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        pages = [(page.start(), page[1] == b"\x02") for page in _OGG_PAGE.finditer(data)]
    return [at for (_, opened), (at, opens) in pairwise(pages) if opens and not opened]


def _clip(path: Path, extent: range | None, at_s: float, kind: str) -> Clip:
    with open_container(path, kind=kind, extent=extent) as container:
        stream = _leading_stream(container, path, kind)
        clock_s, has_picture = float((stream.start_time or 0) * stream.time_base), False
        if stream.type == "video":
            # An edit list or a missing key frame can hide the first packets.
            first = next(decoded(container, stream, lambda: None), None)
            has_picture = first is not None
            if first and first.pts is not None and not stamps_decoding_order(container, stream):
                clock_s = float(first.time)
        has_sound = sound_stream(container) is not None
        duration_s = _stated_duration_s(container, stream, clock_s)
    if duration_s is None:
        with open_container(path, kind=kind, extent=extent) as container:
            duration_s = _counted_duration_s(container, _leading_stream(container, path, kind))
    return Clip(path, extent, at_s, duration_s, clock_s, has_picture, has_sound)


def _stated_duration_s(container: Any, stream: Any, clock_s: float) -> float | None:
    if stream.duration:
        return float(stream.duration * stream.time_base)
    # Where the clock starts late, some programs state the length and others the end.
    if container.duration and abs(clock_s) < 0.5:
        return float(container.duration / av.time_base)
    return None


def _counted_duration_s(container: Any, stream: Any) -> float:
    """The time that the packets span. A recording that was never closed states none."""
    stamps = [packet.pts for packet in packets(container, stream, lambda: None)]
    known = [stamp for stamp in stamps if stamp is not None]
    if len(known) > 1:
        return float((max(known) - min(known)) * stream.time_base) * len(known) / (len(known) - 1)
    return len(stamps) / frame_rate(stream) if stream.type == "video" else 0.0


def frame_rate(stream: Any) -> float:
    """Frames a second, as far as a video stream tells."""
    return float(stream.average_rate or stream.guessed_rate or 30)
