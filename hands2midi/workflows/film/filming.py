"""Film a take: its footage, with its notes falling onto the keys in a colour for each hand."""

import math
import os
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from hands2midi.arrays import Floats, Image, Ints
from hands2midi.errors import InputError
from hands2midi.media.audio import Recording
from hands2midi.media.encoding import VIDEO_SUFFIXES, write_video
from hands2midi.media.files import PathLike, output_paths, replacing
from hands2midi.media.video import Video, read_ahead
from hands2midi.messages import Message
from hands2midi.midi.keyboard_part import TrackChoice
from hands2midi.notation.options import Notation
from hands2midi.progress import Progress, silent
from hands2midi.rendering.film.layout import lay_out
from hands2midi.rendering.film.picture import Picture, nearest_frames
from hands2midi.rendering.film.title import Title
from hands2midi.results import Result
from hands2midi.sources import hand_letter
from hands2midi.workflows.calibrate import Rig
from hands2midi.workflows.film.options import Cut, FilmStyle, colours_of
from hands2midi.workflows.film.soundtrack import soundtrack
from hands2midi.workflows.film.take import SplitTake, require_video, split_take
from hands2midi.workflows.score.drafting import edits_of, titled
from hands2midi.workflows.showing import Showing
from hands2midi.workflows.split.inputs import Videos, sort_files
from hands2midi.workflows.split.projects import Reopened, project_among, refuse_beside
from hands2midi.workflows.split.result import Log
from hands2midi.workflows.transcribe import Engine

# The rates that every player takes, best first.
_RATES = (30.0, 30_000 / 1001, 25.0, 24.0, 24_000 / 1001)
# x264's constant quality. Sites encode a film again, so it is finer than the eye needs.
_QUALITY = 20
# Frames that may wait for the encoder.
_PAINTED_AHEAD = 3
# A longer wait before or after the playing is worth a word.
_IDLE_S = 6.0
# A note that was let go this long before the start may still ring.
_MARGIN_S = 8.0


def film(
    video: Videos,
    midi: PathLike | None = None,
    *,
    output: PathLike,
    style: FilmStyle | None = None,
    sound: PathLike | None = None,
    from_s: float | None = None,
    to_s: float | None = None,
    notation: Notation | None = None,
    track: TrackChoice = None,
    calibration: Rig | None = None,
    offset_s: float | None = None,
    onsets_s: tuple[float, float] | None = None,
    transpose: int | None = None,
    engine: Engine = "auto",
    a4_hz: float | None = None,
    corrections: PathLike | None = None,
    cache: bool = True,
    progress: Progress = silent,
) -> Result:
    """Write a video of the take, straightened, with its notes falling onto the keys.

    `sound` is another recording of the same take, which is lined up by itself. `from_s` and `to_s`
    are seconds of the video. `notation` has the title, and says how any score is written. The
    arguments from `track` on are those of `split`. A project may stand for the video and the MIDI.
    """
    style, notation, log = style or FilmStyle(), notation or Notation(), Log()
    options: dict[str, Any] = {"track": track, "calibration": calibration, "offset_s": offset_s}
    options |= {"onsets_s": onsets_s, "transpose": transpose, "corrections": corrections}
    options |= {"engine": engine, "a4_hz": a4_hz}

    # Check everything that can be checked before minutes are spent on the video.
    if project := project_among(video, midi):
        refuse_beside(project, **options)
        kept, notation = Reopened.of(project), project.notation(notation)
        footage, inputs = kept.video(), kept.inputs
    else:
        require_video(files := sort_files(video, midi))
        footage, inputs = Video(*files.videos), files.all()
    named = (sound, corrections, calibration, notation.edits, *footage.paths)
    inputs += [Path(each) for each in named if isinstance(each, str | os.PathLike)]
    (path,) = output_paths(output, VIDEO_SUFFIXES, inputs=inputs)
    Cut.of(footage.name, footage.duration_s, (from_s, to_s), style.speed)
    recording = None if sound is None else Recording(Path(sound))
    edits_of(notation)

    if project:
        tracks = kept.watch(footage, log, cached=cache, progress=progress)
        take = SplitTake(footage, kept.source, tracks, project.heard is not None)
    else:
        found, take = split_take(files, cache=cache, progress=progress, **options)
        log = Log(list(found.warnings), found.summary().splitlines())
    made = write_film(
        path, take, style, notation, sound=recording, ends_s=(from_s, to_s), progress=progress
    )
    return Result(
        warnings=(*log.warnings, *made.warnings),
        remarks=(*log.remarks, *made.remarks),
        written=made.written,
    )


def write_film(
    path: Path,
    take: SplitTake,
    style: FilmStyle,
    notation: Notation,
    *,
    sound: Recording | None = None,
    ends_s: tuple[float | None, float | None] = (None, None),
    progress: Progress = silent,
) -> Result:
    """Film a take that has been split."""
    video, source, sync = take.video, take.source, take.tracks.sync
    cut = Cut.of(video.name, video.duration_s, ends_s, style.speed)
    rows, heard = _shown(take, cut, style), soundtrack(take, sound, progress)
    progress("Preparing the film", 0)
    showing = Showing.of(
        source,
        rows,
        clock=lambda midi_s: cut.to_film(sync.to_video(midi_s)),
        keys=(source.notes.pitch + sync.transpose_at(source.notes.onset)).clip(0, 127),
        labels=style.labels,
        colours=colours_of(style),
        notation=notation,
        score=style.score,
    )
    playing, fps = showing.playing, _frame_rate(video.fps * style.speed)
    layout = lay_out(style.shape, take.tracks, playing.notes, cut.duration_s, score=style.score)
    words = titled(notation, source.path).title or "", notation.composer
    picture = Picture(
        layout,
        playing,
        take.tracks.calibration,
        video,
        fps=fps,
        strip=showing.strip(layout.strip[2:]),
        title=Title(*words, layout.roll[2:]) if "".join(words).strip() else None,
    )
    count = max(round(cut.duration_s * fps), 1)

    def painted() -> Generator[tuple[float, Image]]:
        for number, frame in enumerate(nearest_frames(video, cut.start_s, cut.speed / fps, count)):
            yield number / fps, picture.at(number / fps, frame)

    def frames() -> Iterator[tuple[float, Image]]:
        for time_s, image in read_ahead(painted(), _PAINTED_AHEAD):
            progress("Filming", time_s / cut.duration_s)
            yield time_s, image

    with replacing(path) as draft:
        sounds = heard.blocks(playing, cut)
        write_video(draft, frames(), fps=fps, sound=sounds, quality=_QUALITY, for_sharing=True)
    width, height = layout.size
    length = f"The film lasts {cut.duration_s:.0f} seconds, at {width} by {height} pixels."
    idle = _idle(sync.to_video(source.notes.onset), cut) if ends_s == (None, None) else []
    damage = heard.recording.damage.warnings() if sound and heard.recording else []
    return Result(
        warnings=(*heard.warnings, *damage, *showing.warnings),
        remarks=(*showing.remarks, *heard.remarks, length, *idle),
        written=(path,),
    )


def _shown(take: SplitTake, cut: Cut, style: FilmStyle) -> Ints:
    """The rows of the notes that the film shows. None lands where no key is seen to go down."""
    notes, sync = take.source.notes, take.tracks.sync
    onset_s, offset_s = sync.to_video(notes.onset), sync.to_video(notes.offset)
    chosen = sync.filmed(notes.onset)
    if style.hand:
        chosen = chosen & (notes.hand == hand_letter(style.hand))
    if not (chosen & (offset_s > cut.start_s) & (onset_s < cut.end_s)).any():
        whose = f" of the {style.hand} hand" if style.hand else ""
        raise InputError(
            f"{take.video.name} shows no notes{whose} from {cut.start_s:g} to {cut.end_s:.1f} "
            f"seconds. The playing runs from {onset_s[0]:.1f} to {offset_s.max():.1f}."
        )
    return np.flatnonzero(chosen & (offset_s > cut.start_s - _MARGIN_S) & (onset_s < cut.end_s))


def _frame_rate(footage_fps: float) -> float:
    """One that shows every frame of the footage equally long, if a usual one does."""
    for rate in _RATES:
        ratio = max(rate / footage_fps, footage_fps / rate)
        if math.isclose(ratio, round(ratio), rel_tol=3e-4):
            return rate
    return _RATES[0]


def _idle(onset_s: Floats, cut: Cut) -> list[str]:
    if max(onset_s[0] - cut.start_s, cut.end_s - onset_s[-1]) < _IDLE_S:
        return []
    start_s, end_s = max(onset_s[0] - 3, 0), min(onset_s[-1] + 4, cut.end_s)
    return [
        Message(
            "To leave out the wait around the playing:",
            f"--from {start_s:.0f} --to {end_s:.0f}",
            "give its first and last bar.",
        )
    ]
