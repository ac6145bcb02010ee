"""From the sound of a piano to notes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from hands2midi.arrays import Bools, Floats
from hands2midi.errors import InputError
from hands2midi.listening import basic_pitch
from hands2midi.listening.conditions import HEAVILY_CLIPPED, IN_TUNE_CENTS, Conditions
from hands2midi.listening.hearing import Hearing
from hands2midi.listening.piano_notes import piano_notes
from hands2midi.listening.transkun.windows import heard as transkun_heard
from hands2midi.media.audio import Recording
from hands2midi.media.files import Outputs, PathLike, output_paths, write_all
from hands2midi.media.tables import notes_csv
from hands2midi.media.tuning import describe_tuning, tuning_doubts
from hands2midi.midi import smf
from hands2midi.midi.performance import MIDI_SUFFIXES, Performance, performance_of
from hands2midi.notes import Notes
from hands2midi.progress import Progress, silent
from hands2midi.results import Result, counted, listed

type Engine = Literal["auto", "basic-pitch", "transkun"]
# Sounds with a shorter gap between them are reported as one stretch of talk.
_ONE_TALK_S = 3.0
# Basic Pitch knows voices too, so its surest notes may be spoken ones.
_MOST_TRUST = {"transkun": 1.0, "basic-pitch": 0.94}


@dataclass(frozen=True, slots=True, kw_only=True)
class Transcription(Result):
    """The notes that were heard, and the engine that heard them."""

    notes: Notes
    engine: str


def transcribe(
    recording: PathLike,
    *,
    outputs: Outputs = (),
    engine: Engine = "auto",
    a4_hz: float | None = None,
    progress: Progress = silent,
) -> Transcription:
    """Hear the notes of a piano in a sound file or a video. "auto" is Transkun.

    The piano's tuning is measured. If it is over a quarter tone from A 440, `a4_hz` says about
    where its A above middle C lies, and so which keys were struck.
    """
    source = Path(recording)
    paths = output_paths(outputs, (*MIDI_SUFFIXES, ".csv"), inputs=[source])
    used = chosen_engine(engine)
    hearing = hear(source, used, progress, a4_hz=a4_hz)
    performance = as_performance(hearing, hearing.believed)
    midi, table = smf.serialise(performance.file), notes_csv(performance.notes)
    write_all({path: table if path.suffix.lower() == ".csv" else midi for path in paths})
    remark = describe_heard(hearing, used)
    return Transcription(
        notes=performance.notes,
        engine=used,
        warnings=(*hearing.warnings, *tuning_doubts(hearing.cents, a4_hz)),
        remarks=(remark,),
        written=tuple(paths),
    )


def chosen_engine(engine: str) -> str:
    """The engine that a choice stands for."""
    if engine not in ("auto", "basic-pitch", "transkun"):
        raise InputError(f"There is no engine {engine!r}. Choose basic-pitch or transkun.")
    return "transkun" if engine == "auto" else engine


def hear(
    path: Path,
    engine: str,
    progress: Progress,
    *,
    later_parts: Iterable[Path] = (),
    a4_hz: float | None = None,
) -> Hearing:
    """Listen in the piano's own tuning. A recording without any note is an error."""
    recording = Recording(path, *later_parts)
    conditions = Conditions.of(recording, a4_hz)
    if engine == "transkun":
        hearing = transkun_heard(recording, progress, speed=conditions.speed)
    else:
        blocks = _reporting(recording, progress, conditions.speed)
        hearing = piano_notes(blocks, speed=conditions.speed)
    if not hearing.believed.any():
        raise InputError(f"No piano was heard in {path}. Is it the right recording?")
    warnings = list(recording.damage.warnings())
    talk = conditions.talk_in(hearing, most_trust=_MOST_TRUST[engine])
    if conditions.clipped > HEAVILY_CLIPPED:
        warnings.append(
            f"{path} is heavily clipped: {conditions.clipped:.0%} of its samples are at the limit, "
            "so notes may be wrong or missing. Record at a lower level."
        )
    if len(talk_s := np.sort(hearing.candidates.onset[talk & hearing.believed])):
        warnings.append(
            f"{path}: left out {counted(len(talk_s), 'note')} heard in talk or noise, "
            f"{_when(talk_s)} seconds."
        )
    return replace(
        hearing,
        candidates=hearing.candidates[~talk],
        chance=hearing.chance[~talk],
        warnings=tuple(warnings),
        cents=conditions.cents,
    )


def _when(times_s: Floats) -> str:
    runs = np.split(times_s, np.flatnonzero(np.diff(times_s) > _ONE_TALK_S) + 1)
    return listed(
        f"from {r[0]:.1f} to {r[-1]:.1f}" if len(r) > 1 else f"at {r[0]:.1f}" for r in runs
    )


def as_performance(hearing: Hearing, kept: Bools) -> Performance:
    """The chosen notes and both pedals, as a MIDI file would hold them."""
    return performance_of(hearing.notes(kept), hearing.sustain_s, soft_s=hearing.soft_s)


def describe_heard(hearing: Hearing, engine: str) -> str:
    heard = counted(hearing.believed.sum(), "note")
    if len(hearing.sustain_s):
        heard += f" and {counted(len(hearing.sustain_s), 'use')} of the pedal"
    tuned = f" The piano is tuned {describe_tuning(hearing.cents)}."
    return f"Heard {heard} with {engine}.{tuned if abs(hearing.cents) >= IN_TUNE_CENTS else ''}"


def _reporting(
    recording: Recording, progress: Progress, speed: float
) -> Iterator[basic_pitch.Heard]:
    done_s = 0.0
    for block in basic_pitch.heard(recording, speed=speed):
        done_s += speed * len(block.struck) * basic_pitch.HOP / basic_pitch.RATE_HZ
        progress("Listening", done_s / max(recording.duration_s, done_s))
        yield block
