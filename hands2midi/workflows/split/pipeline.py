"""Split a performance by hand, from its files to the files that the user asked for."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from hands2midi.errors import InputError
from hands2midi.media.encoding import VIDEO_SUFFIXES
from hands2midi.media.files import Outputs, PathLike
from hands2midi.media.video import Video
from hands2midi.midi.keyboard_part import TrackChoice
from hands2midi.midi.layouts import Layout
from hands2midi.notation.options import Notation
from hands2midi.notes import NO_HAND, Notes
from hands2midi.progress import Progress, silent
from hands2midi.sources import Side, Source
from hands2midi.workflows.calibrate import Rig
from hands2midi.workflows.editions import FollowedScore
from hands2midi.workflows.project.file import settings_of
from hands2midi.workflows.project.performing import as_edited
from hands2midi.workflows.score.drafting import edits_of
from hands2midi.workflows.split import inputs, projects
from hands2midi.workflows.split.heard import hear_take
from hands2midi.workflows.split.outputs import Plan
from hands2midi.workflows.split.result import Log, Split, split_result
from hands2midi.workflows.split.steps import Method, attribute, check_method
from hands2midi.workflows.split.video_pass import VideoOptions, Watcher
from hands2midi.workflows.transcribe import Engine

# The options that mean nothing without a video.
VIDEO_OPTIONS = ("calibration", "offset_s", "onsets_s", "transpose", "method")


def split(
    video: inputs.Videos | None = None,
    midi: PathLike | Source | None = None,
    *,
    outputs: Outputs = (),
    report: PathLike | None = None,
    track: TrackChoice = None,
    hand: Side | None = None,
    guess_hands: bool = False,
    calibration: Rig | None = None,
    offset_s: float | None = None,
    onsets_s: tuple[float, float] | None = None,
    transpose: int | None = None,
    method: Method = "fused",
    engine: Engine = "auto",
    a4_hz: float | None = None,
    corrections: PathLike | None = None,
    min_confidence: float = 0.0,
    layout: str = "tracks",
    channels: tuple[int, int, int] | None = None,
    file_per_hand: bool = False,
    onto: PathLike | None = None,
    notation: Notation | None = None,
    cache: bool = True,
    progress: Progress = silent,
) -> Split:
    """Tell which hand played each note of `midi`, a MIDI file or a notes CSV.

    Given notes alone, the hands are those that the file states, or else are told from the music;
    given a video or a recording alone, the notes are transcribed from its sound.
    Given a project alone, they are the project's, as are the edits and settings of a score.
    `video` may be a list of the files in which a camera saved one take.
    Each output's extension picks its format, and either all are written or none. The other
    arguments are the options of `hands2midi split`.
    """
    # Check everything that can be checked before minutes are spent on the video.
    if project := projects.project_among(video, midi):
        deciding = VideoOptions(calibration, offset_s, onsets_s, transpose)._asdict()
        deciding |= {"track": track, "hand": hand, "guess_hands": guess_hands or None}
        deciding |= {"method": None if method == "fused" else method, "corrections": corrections}
        projects.refuse_beside(project, **deciding, engine=engine, a4_hz=a4_hz)
        _check(VideoOptions(), method, min_confidence, has_video=False)
        plan = Plan.of(outputs, report, Layout.named(layout, channels), file_per_hand=file_per_hand)
        take, notation = projects.Reopened.of(project), project.notation(notation)
        return _again(take, plan, notation, onto, min_confidence, cached=cache, progress=progress)
    read, midi = (midi.performance, midi.path) if isinstance(midi, Source) else (None, midi)
    files = inputs.sort_files(video, midi)
    origin, has_video = files.origin[0], bool(files.videos)
    options, log = VideoOptions(calibration, offset_s, onsets_s, transpose), Log()
    _check(options, method, min_confidence, has_video=has_video)
    plan = Plan.of(outputs, report, Layout.named(layout, channels), file_per_hand=file_per_hand)
    notation = notation or Notation()
    edits_of(notation)
    plan.check([*files.all(), corrections, onto, calibration, notation.edits], has_video=has_video)
    edition = None if onto is None else FollowedScore.read(Path(onto))
    footage = Video(*files.videos) if has_video else None
    watcher = Watcher(footage, options, log, cached=cache, progress=progress) if footage else None

    # Read or hear the notes, and watch the hands that play them.
    heard = None
    if not files.heard:
        played = inputs.read_played(origin, track, log, read)
        played = inputs.with_stated_hands(played, origin, hand=hand, guess_hands=guess_hands)
        fixes = inputs.read_corrections(corrections, played, log)
        edition = edition.following(played.notes, origin) if edition else None
        tracks = watcher.watch(played) if watcher else None
    else:
        heard = hear_take(
            files.origin, engine, watcher, log, a4_hz=a4_hz, cached=cache, progress=progress
        )
        played = inputs.with_stated_hands(heard.played, origin, hand=hand, guess_hands=False)
        fixes, tracks = inputs.read_corrections(corrections, played, log), heard.tracks
        edition = edition.following(played.notes, origin) if edition else None

    # Give each note its hand. A picture overrules the file, but not the user.
    with log.timing("attribute"):
        keep = tracks is None or hand is not None
        notes = attribute(played.notes, tracks, method=method, corrections=fixes, keep_hands=keep)
    notes = heard.with_doubts(notes) if heard else notes
    if not keep:
        log.warnings += _disagreement(played.notes, notes, str(origin))

    # Write the results. A score gives doubtful notes their best hand.
    marked = edition.marked(notes, notation) if edition else None
    scores = plan.engrave(Source.of(notes, played, origin), marked, notation, log)
    result = split_result(_without_unsure(notes, min_confidence), tracks, log)
    if plan.projects:
        kept = projects.stored_options(options, tracks, track, method)
        made = plan.projects[0], files, played, notes, fixes, kept, notation
        project = projects.new_project(*made)
    written = plan.write(result, played, scores, footage, progress, project)
    return replace(result, written=written)


def _again(
    take: projects.Reopened,
    plan: Plan,
    notation: Notation,
    onto: PathLike | None,
    min_confidence: float,
    *,
    cached: bool,
    progress: Progress,
) -> Split:
    """Write a project's split. Its video is watched only for an overlay or a report."""
    project, log = take.project, Log()
    plan.check([*take.inputs, onto], has_video=bool(project.videos))
    drawn = any(path.suffix.lower() in VIDEO_SUFFIXES for path, _ in plan.files)
    footage = take.video() if project.videos and (drawn or plan.reports) else None
    tracks = take.watch(footage, log, cached=cached, progress=progress) if footage else None
    edition = None if onto is None else FollowedScore.read(Path(onto))
    edition = edition and edition.following(take.played.notes, project.path)
    marked = edition.marked(take.notes, notation) if edition else None
    scores = plan.engrave(take.source, marked, notation, log)
    edited = as_edited(take.source, notation)
    notes = edited.notes[np.argsort(edited.rows)]
    result = split_result(_without_unsure(notes, min_confidence), tracks, log)
    copy = replace(project, settings=settings_of(notation))
    written = plan.write(result, edited.performance or take.played, scores, footage, progress, copy)
    return replace(result, written=written, project=project.path)


def _check(options: VideoOptions, method: str, min_confidence: float, *, has_video: bool) -> None:
    check_method(method, has_video=has_video)
    if not has_video and any(option is not None for option in options):
        raise InputError("A calibration, sync or transposition is for a video. Give the video too.")
    if not 0 <= min_confidence <= 1:
        raise InputError("The least confidence must be from 0 to 1.")


def _disagreement(stated: Notes, seen: Notes, source: str) -> list[str]:
    both = (stated.hand != NO_HAND) & (seen.hand != NO_HAND)
    if not (differing := int((stated.hand != seen.hand)[both].sum())):
        return []
    return [
        f"The video disagrees with the hands that {source} states at {differing:,} of "
        f"{both.sum():,} notes, and was followed."
    ]


def _without_unsure(notes: Notes, min_confidence: float) -> Notes:
    unsure = notes.confidence < min_confidence
    return notes.with_columns(
        hand=np.where(unsure, NO_HAND, notes.hand), finger=np.where(unsure, 0, notes.finger)
    )
