"""Split a performance by hand, from its files to the files that the user asked for."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from hands2midi.attribution.corrections import corrected
from hands2midi.engraving.formats import SCORE_SUFFIXES, score_files
from hands2midi.errors import InputError, OutputError
from hands2midi.media.audio import Recording
from hands2midi.media.encoding import VIDEO_SUFFIXES
from hands2midi.media.files import (
    Outputs,
    PathLike,
    check_outputs,
    output_paths,
    read_bytes,
    replacing,
)
from hands2midi.media.tables import notes_csv, read_notes_csv
from hands2midi.media.text import json_bytes
from hands2midi.media.video import Video
from hands2midi.midi.layouts import Layout, split_midi
from hands2midi.midi.performance import MIDI_SUFFIXES, Performance, holds_notes, read_performance
from hands2midi.notation.options import Notation
from hands2midi.notes import NO_HAND, Notes
from hands2midi.progress import Progress, silent
from hands2midi.rendering.overlay import write_overlay
from hands2midi.sources import Source
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.sidecars import rig_beside, sync_beside
from hands2midi.workflows.score import describe, piano_score, too_low
from hands2midi.workflows.split.result import HAND_NAMES, Split
from hands2midi.workflows.split.steps import Method, Rig, attribute, check_method
from hands2midi.workflows.split.video_pass import Log, gather_given, watch, watch_heard
from hands2midi.workflows.transcribe import Engine, hear

OUTPUT_SUFFIXES = (*MIDI_SUFFIXES, ".csv", *SCORE_SUFFIXES, *VIDEO_SUFFIXES)
# The options that mean nothing without a video.
VIDEO_OPTIONS = ("calibration", "offset_s", "onsets_s", "transpose", "method")


def split(
    video: PathLike | None = None,
    midi: PathLike | None = None,
    *,
    outputs: Outputs = (),
    report: PathLike | None = None,
    calibration: Rig | None = None,
    offset_s: float | None = None,
    onsets_s: tuple[float, float] | None = None,
    transpose: int | None = None,
    method: Method = "fused",
    engine: Engine = "auto",
    corrections: PathLike | None = None,
    min_confidence: float = 0.0,
    layout: str = "tracks",
    channels: tuple[int, int, int] | None = None,
    file_per_hand: bool = False,
    notation: Notation | None = None,
    cache: bool = True,
    progress: Progress = silent,
) -> Split:
    """Tell which hand played each note of `midi`, a MIDI file or a notes CSV.

    Given notes alone, the hands are told from the music; given a video or a recording alone, the
    notes are transcribed from its sound.
    Each output's extension picks its format, and either all are written or none. The other
    arguments are the options of `hands2midi split`.
    """
    video_path, midi_path = sources(video, midi)
    origin = midi_path or video_path or Path(video or midi or "")
    check_method(method, has_video=video_path is not None)
    if video_path is None and any(
        o is not None for o in (calibration, offset_s, onsets_s, transpose)
    ):
        raise InputError("A calibration, sync or transposition is for a video. Give the video too.")
    if not 0 <= min_confidence <= 1:
        raise InputError("The least confidence must be from 0 to 1.")
    placing = Layout.named(layout, channels)
    paths = output_paths(outputs, OUTPUT_SUFFIXES, inputs=[])
    plan = _plan(paths, file_per_hand=file_per_hand, has_video=video_path is not None)
    inputs = [origin, corrections, None if isinstance(calibration, Calibration) else calibration]
    inputs += [video_path, rig_beside(video_path), sync_beside(video_path)] if video_path else []
    reports = [Path(report)] if report else []
    check_outputs([*(path for path, _ in plan), *reports], inputs=map(Path, filter(None, inputs)))

    footage = None if video_path is None else Video(video_path)
    log = Log()
    if midi_path is None:
        with log.timing("transcribe"):
            performance, _, remark = hear(origin, engine, progress)
        log.remarks.append(remark)
    else:
        performance = read_performance(midi_path)
    notes, tracks = performance.notes, None
    log.warnings += performance.repairs
    fixes = _read_corrections(Path(corrections), notes) if corrections and midi_path else None
    if footage is not None:
        given = gather_given(
            footage,
            notes,
            log,
            calibration=calibration,
            offset_s=offset_s,
            onsets_s=onsets_s,
            transpose=transpose,
        )
        if midi_path is None:
            performance, tracks = watch_heard(
                footage, performance, given, log, cached=cache, progress=progress
            )
            notes = performance.notes
        else:
            tracks = watch(footage, notes, given, log, cached=cache, progress=progress)
    if corrections and not midi_path:
        fixes = _read_corrections(Path(corrections), notes)
    with log.timing("attribute"):
        notes = attribute(notes, tracks, method=method, corrections=fixes)
    scores = _scores(Source.of(notes, performance, origin), paths, notation or Notation(), log)
    unsure = notes.confidence < min_confidence
    notes = notes.with_columns(
        hand=np.where(unsure, NO_HAND, notes.hand), finger=notes.finger * ~unsure
    )

    result = Split(
        notes=notes,
        sync=tracks.sync if tracks else None,
        calibration=tracks.calibration if tracks else None,
        tracks=tracks,
        warnings=tuple(log.warnings),
        remarks=tuple(log.remarks),
        timings_s=log.timings_s,
    )
    plan = [(path, only) for path, only in plan if only != NO_HAND or NO_HAND in notes.hand]
    with ExitStack() as drafts:
        for path, only in plan:
            draft = drafts.enter_context(replacing(path))
            if footage and tracks and path.suffix.lower() in VIDEO_SUFFIXES:
                write_overlay(draft, footage, notes, tracks, progress)
            elif path.suffix.lower() in scores:
                draft.write_bytes(scores[path.suffix.lower()])
            else:
                draft.write_bytes(_file_bytes(path, performance, notes, placing, only))
        for path in reports:
            drafts.enter_context(replacing(path)).write_bytes(json_bytes(result.report()))
    return replace(result, written=(*(path for path, _ in plan), *reports))


def sources(video: PathLike | None, midi: PathLike | None) -> tuple[Path | None, Path | None]:
    """Sort one or two files into the video and the notes. A mere recording is neither."""
    paths = [Path(path) for path in (video, midi) if path is not None]
    if not paths:
        raise InputError("Give a MIDI file, and before it the video if there is one.")
    for path in paths:
        read_bytes(path, limit=1)
    if len(paths) == 1 and not holds_notes(paths[0]):
        return (paths[0] if Recording(paths[0]).is_video else None), None
    if len(paths) == 2 and holds_notes(paths[0]) and not holds_notes(paths[1]):
        raise InputError(f"The files are swapped: give {paths[1]} first and then {paths[0]}.")
    return (paths[0] if len(paths) == 2 else None), paths[-1]


def _plan(
    paths: list[Path], *, file_per_hand: bool, has_video: bool
) -> list[tuple[Path, str | None]]:
    """Each file to write, and the one hand that it is limited to, if any."""
    plan: list[tuple[Path, str | None]] = []
    for path in paths:
        suffix = path.suffix.lower()
        if suffix in VIDEO_SUFFIXES and not has_video:
            raise OutputError(
                f"{path} is an overlay, which is drawn on the video. Give the video too."
            )
        plan.append((path, None))
        if file_per_hand and suffix in MIDI_SUFFIXES:
            plan += [
                (path.with_stem(f"{path.stem}-{name}"), hand) for hand, name in HAND_NAMES.items()
            ]
    return plan


def _read_corrections(path: Path, notes: Notes) -> Notes:
    """Read and match the corrections now, before minutes are spent on the video."""
    corrections = read_notes_csv(path)
    if len(corrections) and (corrections.hand == NO_HAND).all() and not corrections.finger.any():
        raise InputError(f"{path} corrects nothing: it needs a hand column with L or R.")
    try:
        corrected(notes, corrections)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return corrections


def _scores(source: Source, paths: list[Path], notation: Notation, log: Log) -> dict[str, bytes]:
    """The content of each score format asked for. A score gives doubtful notes their best hand."""
    if not (suffixes := {path.suffix.lower() for path in paths} & set(SCORE_SUFFIXES)):
        return {}
    with log.timing("score"):
        written, timing = piano_score(source.with_hands(), notation)
        log.remarks += describe(written, timing, notation)
        log.warnings += too_low(source)
        return score_files(written, notation, suffixes)


def _file_bytes(
    path: Path, performance: Performance, notes: Notes, layout: Layout, only: str | None
) -> bytes:
    if path.suffix.lower() in MIDI_SUFFIXES:
        return split_midi(performance, notes.hand, layout, only=only)
    return notes_csv(notes)
