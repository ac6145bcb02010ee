"""Open video and sound files with PyAV."""

from pathlib import Path
from typing import Any

# isort: off
# On Linux, OpenCV's windows hang for ever if PyAV is loaded first. Import `av` from here.
import cv2
import av
# isort: on

from hands2midi.errors import InputError
from hands2midi.media.files import looks_like_midi, read_bytes

__all__ = ["av", "decoder_threads", "open_container"]


def decoder_threads() -> int:
    """Follow OpenCV's thread budget, with a spare because decoding threads wait on each other."""
    cores = cv2.getNumThreads()
    return 1 if cores <= 1 else min(cores + 1, 16)


def open_container(path: Path, *, kind: str) -> Any:
    """Open a local file for reading; `kind` is what the user was asked for."""
    head = read_bytes(path, limit=4096)
    if looks_like_midi(head):
        raise InputError(f"{path} is a MIDI file, not a {kind}. Give the {kind} first.")
    try:
        # A playlist must not make us fetch anything.
        return av.open(
            f"file:{path}", options={"protocol_whitelist": "file"}, metadata_errors="replace"
        )
    except av.FFmpegError as error:
        if head[4:8] == b"ftyp":
            raise InputError(
                f"{path} is unfinished: it lacks the index that a camera writes last. "
                "Copy it again, or rebuild the index with a repair tool such as untrunc."
            ) from error
        raise InputError(f"{path} is not a {kind} that can be read. Export it as MP4.") from error
