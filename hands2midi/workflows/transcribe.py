"""From the sound of a piano to notes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, TypeAlias

from hands2midi.arrays import Bools
from hands2midi.errors import InputError
from hands2midi.listening import basic_pitch
from hands2midi.listening.hearing import Hearing
from hands2midi.listening.piano_notes import piano_notes
from hands2midi.listening.transkun.windows import heard as transkun_heard
from hands2midi.media.audio import Recording
from hands2midi.media.files import Outputs, PathLike, output_paths, write_all
from hands2midi.media.tables import notes_csv
from hands2midi.midi import smf
from hands2midi.midi.performance import MIDI_SUFFIXES, Performance, performance_of
from hands2midi.notes import Notes
from hands2midi.progress import Progress, silent
from hands2midi.results import Result, counted

Engine: TypeAlias = Literal["auto", "basic-pitch", "transkun"]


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
    progress: Progress = silent,
) -> Transcription:
    """Hear the notes of a piano in a sound file or a video. "auto" is Transkun."""
    source = Path(recording)
    paths = output_paths(outputs, (*MIDI_SUFFIXES, ".csv"), inputs=[source])
    used = chosen_engine(engine)
    hearing = hear(source, used, progress)
    performance = as_performance(hearing, hearing.believed)
    midi, table = smf.serialise(performance.file), notes_csv(performance.notes)
    write_all({path: table if path.suffix.lower() == ".csv" else midi for path in paths})
    remark = describe_heard(hearing, used)
    return Transcription(
        notes=performance.notes,
        engine=used,
        warnings=hearing.warnings,
        remarks=(remark,),
        written=tuple(paths),
    )


def chosen_engine(engine: str) -> str:
    """The engine that a choice stands for."""
    if engine not in ("auto", "basic-pitch", "transkun"):
        raise InputError(f"There is no engine {engine!r}. Choose basic-pitch or transkun.")
    return "transkun" if engine == "auto" else engine


def hear(
    path: Path, engine: str, progress: Progress, *, later_parts: Iterable[Path] = ()
) -> Hearing:
    """A recording without any note is an error."""
    recording = Recording(path, *later_parts)
    if engine == "transkun":
        hearing = transkun_heard(recording, progress)
    else:
        hearing = piano_notes(_reporting(recording, progress))
    if not hearing.believed.any():
        raise InputError(f"No piano was heard in {path}. Is it the right recording?")
    return replace(hearing, warnings=tuple(recording.damage.warnings()))


def as_performance(hearing: Hearing, kept: Bools) -> Performance:
    """The chosen notes and both pedals, as a MIDI file would hold them."""
    return performance_of(hearing.notes(kept), hearing.sustain_s, soft_s=hearing.soft_s)


def describe_heard(hearing: Hearing, engine: str) -> str:
    heard = counted(hearing.believed.sum(), "note")
    if len(hearing.sustain_s):
        heard += f" and {counted(len(hearing.sustain_s), 'use')} of the pedal"
    return f"Heard {heard} with {engine}."


def _reporting(recording: Recording, progress: Progress) -> Iterator[basic_pitch.Heard]:
    done_s = 0.0
    for block in basic_pitch.heard(recording):
        done_s += len(block.struck) * basic_pitch.HOP / basic_pitch.RATE_HZ
        progress("Listening", done_s / max(recording.duration_s, done_s))
        yield block
