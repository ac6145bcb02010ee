"""Tell from a video which hand played each note of a MIDI piano take.

The names here are the whole public API; the modules behind them may change. They are imported
on first use, so that importing the package, or asking for help, is instant.
"""

import os
import sys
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
    from hands2midi.drawings.pitch_mapping import Event, Voice
    from hands2midi.fingering.fretted.instruments import Instrument
    from hands2midi.fingering.fretted.playable_chords import Change
    from hands2midi.fingering.piano.limits import Difficulty
    from hands2midi.listening.harmony import Chord
    from hands2midi.notation.options import Notation
    from hands2midi.notes import Notes
    from hands2midi.results import Result
    from hands2midi.vision.keyboard.calibration import Calibration
    from hands2midi.vision.sync.clock import Sync
    from hands2midi.vision.tracking.tracks import Tracks
    from hands2midi.workflows.animate import animate
    from hands2midi.workflows.batch.folder import batch
    from hands2midi.workflows.batch.jobs import Outcome
    from hands2midi.workflows.calibrate import calibrate
    from hands2midi.workflows.chords.recognition import Harmony, chords
    from hands2midi.workflows.demo import demo
    from hands2midi.workflows.film.filming import film
    from hands2midi.workflows.film.options import FilmStyle
    from hands2midi.workflows.finger import Fingering, finger
    from hands2midi.workflows.record import record
    from hands2midi.workflows.score.engrave import Engraving, score
    from hands2midi.workflows.sketch import Sketch, sketch
    from hands2midi.workflows.split.pipeline import split
    from hands2midi.workflows.split.result import Split
    from hands2midi.workflows.split.steps import (
        attribute,
        read_notes,
        synchronise,
        track,
    )
    from hands2midi.workflows.tab.arranging import Tablature, tab
    from hands2midi.workflows.tempo import Tempo, live_tempo, tempo
    from hands2midi.workflows.transcribe import Transcription, transcribe

if sys.platform == "win32":
    # With hardware transforms, each setting of a camera takes seconds. OpenCV sees only the
    # environment that it was loaded in, so this cannot wait until a camera is wanted.
    os.environ.setdefault("OPENCV_VIDEOIO_MSMF_ENABLE_HW_TRANSFORMS", "0")

__all__ = [
    "Calibration",
    "CalibrationError",
    "Change",
    "Chord",
    "Difficulty",
    "Engraving",
    "Event",
    "FilmStyle",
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
    "film",
    "finger",
    "live_tempo",
    "read_notes",
    "record",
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
    "Calibration": "vision.keyboard.calibration",
    "Change": "fingering.fretted.playable_chords",
    "Chord": "listening.harmony",
    "Difficulty": "fingering.piano.limits",
    "Engraving": "workflows.score.engrave",
    "Event": "drawings.pitch_mapping",
    "FilmStyle": "workflows.film.options",
    "Fingering": "workflows.finger",
    "Harmony": "workflows.chords.recognition",
    "Instrument": "fingering.fretted.instruments",
    "Notation": "notation.options",
    "Notes": "notes",
    "Outcome": "workflows.batch.jobs",
    "Result": "results",
    "Sketch": "workflows.sketch",
    "Split": "workflows.split.result",
    "Sync": "vision.sync.clock",
    "Tablature": "workflows.tab.arranging",
    "Tempo": "workflows.tempo",
    "Tracks": "vision.tracking.tracks",
    "Transcription": "workflows.transcribe",
    "Voice": "drawings.pitch_mapping",
    "animate": "workflows.animate",
    "attribute": "workflows.split.steps",
    "batch": "workflows.batch.folder",
    "calibrate": "workflows.calibrate",
    "chords": "workflows.chords.recognition",
    "demo": "workflows.demo",
    "film": "workflows.film.filming",
    "finger": "workflows.finger",
    "live_tempo": "workflows.tempo",
    "read_notes": "workflows.split.steps",
    "record": "workflows.record",
    "score": "workflows.score.engrave",
    "sketch": "workflows.sketch",
    "split": "workflows.split.pipeline",
    "synchronise": "workflows.split.steps",
    "tab": "workflows.tab.arranging",
    "tempo": "workflows.tempo",
    "track": "workflows.split.steps",
    "transcribe": "workflows.transcribe",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
