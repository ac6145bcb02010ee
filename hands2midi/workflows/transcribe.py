"""From the sound of a piano to notes."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from hands2midi.arrays import Floats
from hands2midi.errors import InputError
from hands2midi.listening import basic_pitch, transkun
from hands2midi.listening.piano_notes import piano_notes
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
    """Hear the notes of a piano in a sound file or a video. "auto" is Transkun, if installed."""
    source = Path(recording)
    paths = output_paths(outputs, (*MIDI_SUFFIXES, ".csv"), inputs=[source])
    performance, used, remark = hear(source, engine, progress)
    midi, table = smf.serialise(performance.file), notes_csv(performance.notes)
    write_all({path: table if path.suffix.lower() == ".csv" else midi for path in paths})
    return Transcription(
        notes=performance.notes, engine=used, remarks=(remark,), written=tuple(paths)
    )


def hear(path: Path, engine: str, progress: Progress) -> tuple[Performance, str, str]:
    """Also return the engine that was used, and a sentence on what it heard."""
    if engine not in ("auto", "basic-pitch", "transkun"):
        raise InputError(f"There is no engine {engine!r}. Choose basic-pitch or transkun.")
    if engine == "auto":
        engine = "transkun" if transkun.installed() else "basic-pitch"
    recording = Recording(path)
    pedal_s: Floats | None = None
    if engine == "transkun":
        notes, pedal_s = transkun.transcribed(recording, progress)
    else:
        notes = piano_notes(_reporting(recording, progress))
    if not len(notes):
        raise InputError(f"No notes were heard in {path}. Is it a recording of a piano?")
    pedal = "" if pedal_s is None else f" and {counted(len(pedal_s), 'use')} of the pedal"
    remark = f"Heard {counted(len(notes), 'note')}{pedal} with {engine}."
    return performance_of(notes, pedal_s), engine, remark


def _reporting(recording: Recording, progress: Progress) -> Iterator[basic_pitch.Heard]:
    done_s = 0.0
    for block in basic_pitch.heard(recording):
        done_s += len(block.struck) * basic_pitch.HOP / basic_pitch.RATE_HZ
        progress("Listening", done_s / max(recording.duration_s, done_s))
        yield block
