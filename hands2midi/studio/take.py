"""The take that is open: its notes, and the user's corrections to them."""

import hashlib
import threading
from pathlib import Path
from typing import Any

import numpy as np

import hands2midi
from hands2midi.arrays import Bools
from hands2midi.attribution.corrections import corrected, on_notes
from hands2midi.errors import InputError
from hands2midi.media.files import make_folder, write_bytes
from hands2midi.media.tables import notes_csv, read_notes_csv
from hands2midi.media.video import Video
from hands2midi.notes import LEFT, NO_HAND, RIGHT, Notes
from hands2midi.progress import Progress
from hands2midi.sources import Source, read_any
from hands2midi.studio.screen import Screen
from hands2midi.studio.uploads import Shelf, plain_name


def columns(notes: Notes) -> dict[str, list[Any]]:
    """A table as the page takes it."""
    names = ("pitch", "velocity", "hand", "finger", "doubtful")
    times = {name: getattr(notes, name).round(4).tolist() for name in ("onset", "offset")}
    return times | {name: getattr(notes, name).tolist() for name in names}


def _is_given(fixed: Notes) -> Bools:
    return np.asarray((fixed.hand != NO_HAND) | (fixed.finger > 0))


def _as_csv(fixed: Notes) -> bytes:
    return notes_csv(fixed[_is_given(fixed)].with_columns(confidence=np.nan, stage=""))


class Take:
    """Splits the files, and finds any corrections that were made to the same notes before."""

    def __init__(
        self,
        shelf: Shelf,
        recording: Path | None,
        midi: Path | None,
        options: dict[str, Any],
        progress: Progress,
    ) -> None:
        self.recording, self.options = recording, options
        self.name = (midi or recording or Path()).stem
        self.midi = midi or shelf.new_download(f"{self.name}.mid")[1]
        heard = [] if midi else [self.midi]
        self.split = hands2midi.split(recording, midi, outputs=heard, progress=progress, **options)
        self.performance = read_any(self.midi)
        self._played = self.performance.notes
        whole = self.performance.whole or self._played
        rounded = np.column_stack([whole.onset.round(3), whole.pitch])
        self.id = hashlib.sha256(rounded.tobytes()).hexdigest()[:12]
        make_folder(folder := shelf.folder / "corrections")
        saved = next(folder.glob(f"*-{self.id}.csv"), None)
        self.corrections_file = saved or folder / plain_name(f"{self.name[:30]}-{self.id}.csv")
        self._lock = threading.Lock()
        rows = read_notes_csv(saved) if saved else self._played[:0]
        self._follow(corrected(self._played, rows[on_notes(self._played, rows)]))
        progress("Counting bars", 0.5)
        self._bars = hands2midi.score(self.source).bar
        tracks = self.split.tracks
        self.screen = Screen(Video(recording), tracks) if recording and tracks else None

    def _follow(self, fixed: Notes) -> None:
        given = fixed[_is_given(fixed)]
        method = self.options.get("method", "fused")
        tracks = self.split.tracks
        self.notes = hands2midi.attribute(
            self._played, tracks, method=method, corrections=given, keep_hands=tracks is None
        )
        self._fixed = fixed

    @property
    def source(self) -> Source:
        """The notes as they stand, with their file's pedal and grid."""
        return Source.of(self.notes, self.performance, self.midi)

    def correct(self, rows: list[tuple[int, str, int]]) -> None:
        """Replace all corrections by these rows, hands and fingers. They are saved first."""
        hand, finger = np.full(len(self._played), NO_HAND, "U1"), np.zeros(len(self._played), int)
        for row, side, number in rows:
            if row not in range(len(hand)) or side not in (LEFT, RIGHT) or number not in range(6):
                raise InputError("A correction needs a note, a hand and a finger from 0 to 5.")
            hand[row], finger[row] = side, number
        fixed = self._played.with_columns(hand=hand, finger=finger)
        with self._lock:
            write_bytes(self.corrections_file, _as_csv(fixed))
            self._follow(fixed)

    def corrections_csv(self) -> bytes:
        """The file that `--corrections` takes."""
        return _as_csv(self._fixed)

    def document(self) -> dict[str, Any]:
        """All that the page shows of the take."""
        rows = np.flatnonzero(_is_given(self._fixed))
        own = (rows, self.notes.hand[rows], self._fixed.finger[rows])
        return {
            "id": self.id,
            "name": self.name,
            "video": self.screen is not None,
            "recording": self.recording is not None,
            "notes": columns(self.notes) | {"bar": self._bars.tolist()},
            "corrections": list(zip(*(column.tolist() for column in own), strict=True)),
            "correctionsFile": str(self.corrections_file),
        }
