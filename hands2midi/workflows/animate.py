"""Film a lesson: model hands play the notes, with the fingers that we suggest."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Literal, Protocol

import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.errors import InputError
from hands2midi.fingering.fretted.instruments import Instrument, neck_of
from hands2midi.fingering.profile import profile_files, read_profile
from hands2midi.media.encoding import VIDEO_SUFFIXES, write_video
from hands2midi.media.files import Outputs, PathLike, output_paths, replacing
from hands2midi.media.gif import write_gif
from hands2midi.midi.keyboard_part import TrackChoice
from hands2midi.notation.options import Notation
from hands2midi.notes import Notes
from hands2midi.progress import Progress, silent
from hands2midi.rendering.fretboard import FretLesson
from hands2midi.rendering.lesson import STRIP_SIZE, PianoLesson
from hands2midi.rendering.playing import Labels, check_labels
from hands2midi.results import Result
from hands2midi.sources import NotesSource, Side, Source
from hands2midi.vision.painting import HAND_COLOURS
from hands2midi.workflows.finger import fingered
from hands2midi.workflows.project.opening import opened
from hands2midi.workflows.score.drafting import edits_of
from hands2midi.workflows.showing import Showing
from hands2midi.workflows.tab.arranging import arranged, repertoire_of, reported, transposed

_FPS = 30
_GIF_FPS = 20
# OpenCV paints outside Python's lock; more threads than this only wait for it.
_PAINTERS = 2
# Time to see the first note coming.
_LEAD_S = 1.0
# Time to hear the last note die.
_TAIL_S = 0.7


class Lesson(Protocol):
    """What is seen and heard."""

    # When the last note is let go.
    ends_s: float

    def sound(self, duration_s: float) -> Iterator[Floats]:
        """Stereo blocks, from time 0."""

    def picture(self, time_s: float) -> Image:
        """The frame at a moment."""


def animate(
    notes: NotesSource,
    *,
    outputs: Outputs,
    instrument: Instrument | str = "piano",
    profile: PathLike = "medium",
    hand: Side | None = None,
    track: TrackChoice = None,
    transpose: int | Literal["auto"] = 0,
    speed: float = 1.0,
    from_s: float | None = None,
    to_s: float | None = None,
    score: bool = False,
    labels: Labels = "fingers",
    notation: Notation | None = None,
    progress: Progress = silent,
) -> Result:
    """Show the notes being played, at `speed` times their tempo. A GIF is silent and half size.

    On the piano, `score` adds the engraved music, written as `notation` says.
    """
    if not 0.1 <= speed <= 4:
        raise InputError("The speed must be from 0.1 to 4.")
    check_labels(labels)
    if instrument != "piano" and (score or labels != "fingers"):
        raise InputError("Only a piano lesson can show the score, or other labels than fingers.")
    notes, notation = opened(notes, notation, track)
    edits_of(notation := notation or Notation())
    source = Source.read(notes, track=track, keyboard=instrument == "piano")
    inputs = [*source.inputs, *profile_files(profile)]
    paths = output_paths(outputs, (*VIDEO_SUFFIXES, ".gif"), inputs=inputs)
    source = source.played_by(hand) if source.fits_one_hand else source.only_hand(hand)
    neck = None if instrument == "piano" else neck_of(instrument)
    source = transposed(source, neck, transpose)[0].between(from_s, to_s)
    lesson: Lesson
    if neck is None:
        source = fingered(source, read_profile(profile))
        first_s = float(source.notes.onset[0])
        showing = Showing.of(
            source,
            np.arange(len(source.notes)),
            clock=lambda time_s: _LEAD_S + (time_s - first_s) / speed,
            keys=source.notes.pitch,
            labels=labels,
            colours=HAND_COLOURS,
            notation=notation,
            score=score,
        )
        lesson = PianoLesson(showing.playing, showing.strip(STRIP_SIZE))
        source = replace(source, remarks=(*source.remarks, *showing.remarks))
        source = replace(source, warnings=(*source.warnings, *showing.warnings))
    else:
        repertoire = repertoire_of(neck, profile)
        (found,) = arranged(source, repertoire)
        source = replace(source, warnings=(*source.warnings, *reported(source.notes, found)))
        paced = _paced(found.notes, speed)
        steps = [s._replace(time_s=float(paced.onset[min(s.struck)])) for s in found.steps]
        lesson = FretLesson(replace(found, notes=paced, steps=steps), repertoire.poser)
    duration_s = round(lesson.ends_s + _TAIL_S, 1)
    with ExitStack() as drafts:
        for path in paths:
            _film(drafts.enter_context(replacing(path)), lesson, duration_s, progress)
    remarks = (*source.remarks, f"The lesson lasts {duration_s:.0f} seconds.")
    return Result(warnings=source.warnings, remarks=remarks, written=tuple(paths))


def _paced(notes: Notes, speed: float) -> Notes:
    onset, offset = (_LEAD_S + (t - notes.onset[0]) / speed for t in (notes.onset, notes.offset))
    return notes.with_columns(onset=onset, offset=offset)


def _film(path: Path, lesson: Lesson, duration_s: float, progress: Progress) -> None:
    def frames(fps: int) -> Iterator[tuple[float, Image]]:
        with ThreadPoolExecutor(_PAINTERS) as painters:
            for second in range(math.ceil(duration_s)):
                progress("Animating", second / duration_s)
                times_s = [t for n in range(fps) if (t := second + n / fps) < duration_s]
                yield from zip(times_s, painters.map(lesson.picture, times_s), strict=True)

    if path.suffix.lower() == ".gif":
        samples = [lesson.picture(time_s) for time_s in np.linspace(_LEAD_S, duration_s, 6)]
        write_gif(path, (image for _, image in frames(_GIF_FPS)), fps=_GIF_FPS, samples=samples)
    else:
        write_video(path, frames(_FPS), fps=_FPS, sound=lesson.sound(duration_s), for_sharing=True)
