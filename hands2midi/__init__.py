"""Tell from a video which hand played each note of a MIDI piano take.

The names here are the whole public API; the modules behind them may change. They are imported
on first use, so that importing the package, or asking for help, is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hands2midi.errors import (
    CalibrationError,
    Hands2MidiError,
    InputError,
    OutputError,
    SetupError,
    SyncError,
)

if TYPE_CHECKING:
    from hands2midi.drawings.voices import Event, Voice
    from hands2midi.fingering.limits import Difficulty
    from hands2midi.fretted.instruments import Instrument
    from hands2midi.fretted.steps import Change
    from hands2midi.keyboard.calibration import Calibration
    from hands2midi.listening.harmony import Chord
    from hands2midi.notation.options import Notation
    from hands2midi.notes import Notes
    from hands2midi.sync.clock import Sync
    from hands2midi.tracking.tracks import Tracks
    from hands2midi.workflows.animate import animate
    from hands2midi.workflows.batch import batch
    from hands2midi.workflows.chords import Harmony, chords
    from hands2midi.workflows.demo import demo
    from hands2midi.workflows.finger import Fingering, finger
    from hands2midi.workflows.jobs import Outcome
    from hands2midi.workflows.result import Result, Split
    from hands2midi.workflows.score import Engraving, score
    from hands2midi.workflows.sketch import Sketch, sketch
    from hands2midi.workflows.split import split
    from hands2midi.workflows.steps import attribute, calibrate, read_notes, synchronise, track
    from hands2midi.workflows.tab import Tablature, tab
    from hands2midi.workflows.tempo import Tempo, live_tempo, tempo
    from hands2midi.workflows.transcribe import Transcription, transcribe

__all__ = [
    "Calibration",
    "CalibrationError",
    "Change",
    "Chord",
    "Difficulty",
    "Engraving",
    "Event",
    "Fingering",
    "Hands2MidiError",
    "Harmony",
    "InputError",
    "Instrument",
    "Notation",
    "Notes",
    "Outcome",
    "OutputError",
    "Result",
    "SetupError",
    "Sketch",
    "Split",
    "Sync",
    "SyncError",
    "Tablature",
    "Tempo",
    "Tracks",
    "Transcription",
    "Voice",
    "animate",
    "attribute",
    "batch",
    "calibrate",
    "chords",
    "demo",
    "finger",
    "live_tempo",
    "read_notes",
    "score",
    "sketch",
    "split",
    "synchronise",
    "tab",
    "tempo",
    "track",
    "transcribe",
]

_HOMES = {
    "Calibration": "keyboard.calibration",
    "Change": "fretted.steps",
    "Chord": "listening.harmony",
    "Difficulty": "fingering.limits",
    "Engraving": "workflows.score",
    "Event": "drawings.voices",
    "Fingering": "workflows.finger",
    "Harmony": "workflows.chords",
    "Instrument": "fretted.instruments",
    "Notation": "notation.options",
    "Notes": "notes",
    "Outcome": "workflows.jobs",
    "Result": "workflows.result",
    "Sketch": "workflows.sketch",
    "Split": "workflows.result",
    "Sync": "sync.clock",
    "Tablature": "workflows.tab",
    "Tempo": "workflows.tempo",
    "Tracks": "tracking.tracks",
    "Transcription": "workflows.transcribe",
    "Voice": "drawings.voices",
    "animate": "workflows.animate",
    "attribute": "workflows.steps",
    "batch": "workflows.batch",
    "calibrate": "workflows.steps",
    "chords": "workflows.chords",
    "demo": "workflows.demo",
    "finger": "workflows.finger",
    "live_tempo": "workflows.tempo",
    "read_notes": "workflows.steps",
    "score": "workflows.score",
    "sketch": "workflows.sketch",
    "split": "workflows.split",
    "synchronise": "workflows.steps",
    "tab": "workflows.tab",
    "tempo": "workflows.tempo",
    "track": "workflows.steps",
    "transcribe": "workflows.transcribe",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
