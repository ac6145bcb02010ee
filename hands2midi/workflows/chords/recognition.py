"""The chords of a recording, or of notes."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.errors import InputError
from hands2midi.fingering.fretted.instruments import Instrument, neck_of
from hands2midi.fingering.profile import profile_files
from hands2midi.listening.beats import felt_strums
from hands2midi.listening.conditions import Conditions
from hands2midi.listening.harmony import Chord, chords_of_notes, name_chords
from hands2midi.listening.onsets import onsets
from hands2midi.listening.pitches import PITCHES, Spectrogram
from hands2midi.media.audio import Recording
from hands2midi.media.files import Outputs, PathLike, output_paths, write_all
from hands2midi.media.tuning import describe_tuning, tuning_doubts
from hands2midi.midi.performance import holds_notes
from hands2midi.notation.options import Notation
from hands2midi.notes import Notes
from hands2midi.rendering.plots import chord_timeline
from hands2midi.results import Result
from hands2midi.sources import NotesSource, Source
from hands2midi.workflows.chords.sheet import at_strumming_tempo, chord_sheet, strummed
from hands2midi.workflows.project.performing import opened_as_edited
from hands2midi.workflows.score.drafting import titled
from hands2midi.workflows.tab.arranging import repertoire_of
from hands2midi.workflows.tempo import arm_strokes

# A chord that rings longer is heard again, because it may have died away.
_LONGEST_WINDOW_S = 2.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Harmony(Result):
    """The timeline, and how many cents the recording is from A at 440 Hz."""

    chords: tuple[Chord, ...]
    tuning_cents: float


def chords(
    source: NotesSource,
    *,
    outputs: Outputs = (),
    motion: PathLike | None = None,
    window_s: float | None = None,
    a4_hz: float | None = None,
    instrument: Instrument | str = "guitar",
    profile: PathLike = "medium",
    notation: Notation | None = None,
) -> Harmony:
    """Name the chords of a recording, a MIDI file or notes. Windows follow the strums.

    `motion` is an accelerometer export of the strumming arm; `window_s` fixes the windows instead.
    `a4_hz` says about how an instrument is tuned that is over a quarter tone from A 440.
    """
    if window_s is not None and (motion is not None or not 0.05 <= window_s <= 60):
        raise InputError("Give either motion or a window, which must be from 0.05 to 60 seconds.")
    source, notation = opened_as_edited(source, notation)
    path = None if isinstance(source, Notes | Source) else Path(source)
    inputs = [*map(Path, filter(None, (path, motion))), *profile_files(profile)]
    paths = output_paths(outputs, (".lab", ".txt", ".png"), inputs=inputs)
    poser, remarks, cents = repertoire_of(neck_of(instrument), profile).poser, [], 0.0
    played: Source | None = None
    warnings: tuple[str, ...]
    if path is None or holds_notes(path):
        if motion is not None:
            raise InputError(f"{motion} can only be lined up with a recording, not with notes.")
        played = Source.read(source, keyboard=False)
        strums_s, warnings = played.notes.onset, played.warnings
        cuts_s = np.arange(0, strums_s[-1] + 0.01, window_s) if window_s else strums_s
        found = chords_of_notes(played.notes, cuts_s)
    else:
        recording = Recording(path)
        heard, cents = onsets(recording), Conditions.of(recording, a4_hz).cents
        strums_s, spectrogram = heard.time_s, Spectrogram(recording, cents)
        remarks.append(f"Tuned {describe_tuning(cents)}.")
        if motion is not None:
            strums_s, _, offset_s = felt_strums(heard, arm_strokes(Path(motion)))
            remarks.append(f"The motion starts at {offset_s:.2f} seconds of the sound.")
        cuts_s = heard.changes_s(strums_s)
        cuts_s = np.arange(0, recording.duration_s, window_s) if window_s else cuts_s
        edges_s = np.array(
            list(_edges_s(cuts_s, recording.duration_s, window_s or _LONGEST_WINDOW_S))
        )
        found = name_chords(edges_s, spectrogram.strengths(edges_s), PITCHES)
        warnings = (*recording.damage.warnings(), *tuning_doubts(cents, a4_hz))
    notation = titled(notation or Notation(), path, played.printed if played else None)
    if played is None:
        notation = at_strumming_tempo(notation, strums_s)
    writers = {
        ".lab": lambda: "".join(map(_lab_line, found)).encode(),
        ".png": lambda: chord_timeline(found),
        ".txt": lambda: chord_sheet(found, played or strummed(found, strums_s), poser, notation),
    }
    write_all({path: writers[path.suffix.lower()]() for path in paths})
    return Harmony(
        chords=tuple(found),
        tuning_cents=round(cents, 1),
        warnings=warnings,
        remarks=(*remarks, *(f"{c.start_s:.2f} to {c.end_s:.2f}: {c.symbol}" for c in found)),
        written=tuple(paths),
    )


def _edges_s(cuts_s: Floats, end_s: float, longest_s: float) -> Iterator[float]:
    yield (last_s := 0.0)
    for cut_s in [*cuts_s[(cuts_s > 0.04) & (cuts_s < end_s - 0.04)].tolist(), end_s]:
        parts = max(round((cut_s - last_s) / longest_s), 1)
        yield from np.linspace(last_s, cut_s, parts + 1)[1:].tolist()
        last_s = cut_s


def _lab_line(chord: Chord) -> str:
    label = f"{chord.root}:{chord.quality}" if chord.quality else chord.root
    return f"{chord.start_s:.3f}\t{chord.end_s:.3f}\t{label}\n"
