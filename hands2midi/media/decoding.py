"""Decode a stream past any damage, and keep count of what was lost."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from hands2midi.media.container import av


class Damage:
    """The whole seconds at which each file's picture or sound could not be decoded."""

    def __init__(self) -> None:
        self._seconds: dict[tuple[Path, str], set[int]] = defaultdict(set)

    def note(self, path: Path, what: str, time_s: float) -> None:
        self._seconds[path, what].add(max(round(time_s), 0))

    def warnings(self) -> list[str]:
        """A sentence for each damaged stream."""
        sentences = []
        for (path, what), seconds in self._seconds.items():
            first, last = min(seconds), max(seconds)
            where = f"at {first}" if first == last else f"between {first} and {last}"
            sentences.append(
                f"The {what} of {path} is damaged {where} seconds; "
                "what could not be decoded was passed over."
            )
        return sentences


def seek(container: Any, stream: Any, clock_s: float) -> None:
    """Go to the key frame before a time. Without an index, reading on is slower and as right."""
    with suppress(av.FFmpegError):
        container.seek(int(clock_s / stream.time_base), stream=stream)


def packets(container: Any, stream: Any, failed: Callable[[], None]) -> Iterator[Any]:
    """Yield a stream's packets, up to where the file is cut off."""
    try:
        yield from (packet for packet in container.demux(stream) if packet.size)
    except av.FFmpegError:
        failed()


def next_key_frame(container: Any, stream: Any) -> Any:
    """The next key frame, or None. The decoder is drained, or it would ask for later frames."""
    codec = stream.codec_context
    codec.flush_buffers()
    keys = (packet for packet in packets(container, stream, lambda: None) if packet.is_keyframe)
    if (packet := next(keys, None)) is not None:
        with suppress(av.FFmpegError):
            for frame in (*codec.decode(packet), *codec.decode(None)):
                frame.time_base = stream.time_base
                return frame
    return None


def decoded(
    container: Any,
    stream: Any,
    failed: Callable[[], None],
    skippable: Callable[[float], bool] | None = None,
) -> Iterator[Any]:
    """Yield every frame that can be decoded, and call `failed` for each that cannot.

    A picture whose time is `skippable` is left out, unless others are built from it.
    """
    codec = stream.codec_context

    def frames_of(packet: Any) -> Iterator[Any]:
        try:
            frames = codec.decode(packet)
        except av.FFmpegError:
            failed()  # The decoder recovers at the next key frame.
            return
        for frame in frames:
            if frame.is_corrupt:
                failed()
            frame.time_base = stream.time_base
            yield frame

    for packet in packets(container, stream, failed):
        if packet.is_corrupt:
            failed()
        if skippable and packet.pts is not None:
            skip = skippable(float(packet.pts * stream.time_base))
            codec.skip_frame = "NONREF" if skip else "DEFAULT"
        yield from frames_of(packet)
    yield from frames_of(None)
