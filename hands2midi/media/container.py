"""Open video and sound files with PyAV, and pick the streams that a player would."""

from pathlib import Path
from typing import Any

import cv2

from hands2midi.errors import InputError
from hands2midi.media.files import looks_like_midi, read_bytes
from hands2midi.media.native import muted_stderr

# Import `av` from here, after OpenCV, whose windows on Linux otherwise hang for ever. Each brings
# its own FFmpeg, and macOS warns that both define AVFFrameReceiver. That class serves FFmpeg's
# camera input, which we use from neither.
with muted_stderr():
    import av
    import av.filter

__all__ = ["av", "decoder_threads", "open_container", "picture_stream", "sound_stream"]

# Before version 19, PyAV refuses tags that are not UTF-8 unless it is told otherwise.
_LENIENT_TAGS: dict[str, Any] = (
    {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}
)


def decoder_threads() -> int:
    """Follow OpenCV's thread budget, with a spare because decoding threads wait on each other."""
    cores = cv2.getNumThreads()
    return 1 if cores <= 1 else min(cores + 1, 16)


def open_container(path: Path, *, kind: str, extent: range | None = None) -> Any:
    """Open a local file, or the bytes in `extent`; `kind` is what the user was asked for."""
    head = read_bytes(path, limit=4096)
    if looks_like_midi(head):
        raise InputError(f"{path} is a MIDI file, not a {kind}. Give the {kind} first.")
    # A playlist must not make us fetch anything.
    address, protocols = f"file:{path}", "file"
    if extent is not None:
        address = f"subfile,,start,{extent.start},end,{extent.stop},,:{address}"
        protocols += ",subfile"
    try:
        return av.open(address, options={"protocol_whitelist": protocols}, **_LENIENT_TAGS)
    except av.FFmpegError as error:
        if head[4:8] == b"ftyp":
            raise InputError(
                f"{path} is unfinished: it lacks the index that a camera writes last. "
                "Copy it again, or rebuild the index with a repair tool such as untrunc."
            ) from error
        raise InputError(f"{path} is not a {kind} that can be read. Export it as MP4.") from error


def picture_stream(container: Any) -> Any:
    """The default video stream, or else the largest; None if there is at most a cover."""
    cover = av.stream.Disposition.attached_pic
    streams = [s for s in container.streams.video if s.codec_context and not s.disposition & cover]
    return max(streams, key=lambda s: (_is_default(s), s.codec_context.width), default=None)


def sound_stream(container: Any) -> Any:
    """The default sound track, or else the first; None if none can be decoded."""
    streams = [stream for stream in container.streams.audio if stream.codec_context]
    return max(streams, key=_is_default, default=None)


def _is_default(stream: Any) -> bool:
    return bool(stream.disposition & av.stream.Disposition.default)
