"""Keep what was seen and heard in a take, so that a second run neither watches nor listens."""

import hashlib
import io
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from hands2midi.errors import Hands2MidiError
from hands2midi.listening.hearing import Hearing
from hands2midi.media.files import write_bytes
from hands2midi.notes import Notes
from hands2midi.vision.keyboard import rig
from hands2midi.vision.sync.clock import Break, Sync
from hands2midi.vision.tracking.key_looks import KeyLooks
from hands2midi.vision.tracking.tracks import Track, Tracks

FOLDER_VARIABLE = "HANDS2MIDI_CACHE"
# About forty hours of playing.
_MAX_BYTES = 500 * 2**20
# A file is recognised by 2 MB from all over it, which is quick even on a memory card.
_SAMPLE_BYTES = 2**16
_SAMPLES = 32


def file_fingerprint(path: Path) -> str:
    """Changes when a file does, without reading gigabytes: size, date and samples from all over."""
    status = path.stat()
    digest = hashlib.sha256(f"{status.st_size} {status.st_mtime_ns}".encode())
    with path.open("rb") as file:
        for index in range(_SAMPLES):
            file.seek(max(0, status.st_size - _SAMPLE_BYTES) * index // (_SAMPLES - 1))
            digest.update(file.read(_SAMPLE_BYTES))
    return digest.hexdigest()


def entry_for(parts: Iterable[Path], notes: Notes, *settings: object) -> Path:
    """The cache file for these inputs, these settings and this very code."""
    digest = hashlib.sha256(f"{[*map(file_fingerprint, parts)]} {settings!r}".encode())
    for column in (notes.onset, notes.offset, notes.pitch):
        digest.update(column.tobytes())
    return _entry(digest.digest(), ".tracks")


def hearing_entry(parts: Iterable[Path], engine: str, a4_hz: float | None) -> Path:
    """The cache file for what an engine hears in a recording."""
    return _entry(f"{[*map(file_fingerprint, parts)]} {engine} {a4_hz}".encode(), ".heard")


def _entry(inputs: bytes, suffix: str) -> Path:
    digest = hashlib.sha256(inputs)
    for source in sorted(Path(__file__).parents[2].rglob("*.py")):
        digest.update(source.read_bytes())
    folder = (
        os.environ.get(FOLDER_VARIABLE) or platformdirs.user_cache_path("hands2midi") / "tracks"
    )
    return Path(folder) / f"{digest.hexdigest()[:32]}{suffix}"


def load(entry: Path) -> Tracks | None:
    """Return what was stored, or None if it is absent or damaged."""
    try:
        with entry.open("rb") as file, np.load(file) as stored:
            about = json.loads(str(stored["about"]))
            left, right = (
                Track(*(stored[f"{side}_{field.name}"] for field in fields(Track)))
                for side in ("left", "right")
            )
            looks = KeyLooks(*(stored[f"looks_{field.name}"] for field in fields(KeyLooks)))
        calibration = rig.from_document(about["rig"], name=str(entry), image_size=(1, 1))
        doubts, breaks = about["sync"].pop("doubts"), about["sync"].pop("breaks")
        sync = Sync(**about["sync"], doubts=tuple(doubts), breaks=tuple(Break(*b) for b in breaks))
        moved_at_s, ended_s = tuple(about["moved_at_s"]), about["ended_s"]
    except Exception:  # A damaged byte can make zipfile, a decompressor or NumPy raise anything.
        return None
    with suppress(OSError):
        entry.touch()
    return Tracks(left, right, calibration, sync, moved_at_s, ended_s, key_looks=looks)


def store(entry: Path, tracks: Tracks) -> None:
    """Keep the tracks."""
    about = {
        "rig": rig.to_document(tracks.calibration),
        "sync": asdict(tracks.sync),
        "moved_at_s": tracks.moved_at_s,
        "ended_s": tracks.ended_s,
    }
    parts = {
        "left": asdict(tracks.left),
        "right": asdict(tracks.right),
        "looks": asdict(tracks.key_looks),
    }
    arrays = {f"{part}_{name}": parts[part][name] for part in parts for name in parts[part]}
    _keep(entry, {"about": json.dumps(about), **arrays})


def load_hearing(entry: Path) -> Hearing | None:
    """Return what was stored, or None if it is absent or damaged."""
    try:
        with entry.open("rb") as file, np.load(file) as stored:
            onset, offset, pitch, velocity, chance = stored["candidates"]
            notes = Notes.of(onset, offset, pitch, velocity=velocity)
            warnings = tuple(stored["warnings"].tolist())
            pedals = stored["sustain_s"], stored["soft_s"]
            hearing = Hearing(notes, chance, *pedals, warnings, float(stored["cents"]))
    except Exception:  # As in `load`.
        return None
    with suppress(OSError):
        entry.touch()
    return hearing


def store_hearing(entry: Path, hearing: Hearing) -> None:
    """Keep the notes that were heard, faint ones too."""
    notes = hearing.candidates
    columns = np.array([notes.onset, notes.offset, notes.pitch, notes.velocity, hearing.chance])
    pedals = {"sustain_s": hearing.sustain_s, "soft_s": hearing.soft_s}
    about = {"warnings": np.array(hearing.warnings, str), "cents": hearing.cents}
    _keep(entry, {"candidates": columns, **about, **pedals})


def _keep(entry: Path, arrays: dict[str, Any]) -> None:
    """Also drop the stalest entries. A full disk only costs the shortcut."""
    data = io.BytesIO()
    np.savez(data, **arrays)
    with suppress(OSError, Hands2MidiError):
        entry.parent.mkdir(parents=True, exist_ok=True)
        write_bytes(entry, data.getvalue())
        total = 0
        entries = [*entry.parent.glob("*.tracks"), *entry.parent.glob("*.heard")]
        for kept in sorted(entries, key=lambda path: -path.stat().st_mtime):
            if (total := total + kept.stat().st_size) > _MAX_BYTES:
                kept.unlink()
