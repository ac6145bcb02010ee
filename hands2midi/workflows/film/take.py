"""All that is known of a take before it is filmed."""

import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hands2midi.errors import InputError
from hands2midi.media.video import Video
from hands2midi.sources import Source, read_any
from hands2midi.vision.tracking.tracks import Tracks
from hands2midi.workflows.split.inputs import TakeFiles
from hands2midi.workflows.split.pipeline import split
from hands2midi.workflows.split.result import Split


@dataclass(frozen=True, slots=True)
class SplitTake:
    """What a film is made from, wherever its hands were decided: by a split, or in the studio."""

    video: Video
    source: Source
    tracks: Tracks
    # Whether the notes were heard in the video's sound.
    transcribed: bool = False


def require_video(files: TakeFiles) -> None:
    if not files.videos:
        raise InputError(
            f"A film needs the video of the hands, and {files.origin[0]} is none. Give the video "
            "first, or use animate, which draws the hands."
        )


def split_take(
    files: TakeFiles, outputs: Iterable[Path] = (), **options: Any
) -> tuple[Split, SplitTake]:
    """Split a take with these `options` of `split`, and keep what a film needs."""
    require_video(files)
    origin = files.origin[0]
    if files.heard:
        # A transcription's pedal reaches us only through the MIDI that it is written to.
        with tempfile.TemporaryDirectory() as scratch:
            heard = Path(scratch) / "heard.mid"
            result = split(files.videos, None, outputs=[*outputs, heard], **options)
            performance = read_any(heard)
        kept = tuple(path for path in result.written if path.parent != heard.parent)
        result = replace(result, written=kept)
    else:
        result = split(files.videos, origin, outputs=outputs, **options)
        performance = read_any(origin, options.get("track"))
    assert result.tracks is not None
    source = Source.of(result.notes, performance, origin)
    return result, SplitTake(Video(*files.videos), source, result.tracks, result.transcribed)
