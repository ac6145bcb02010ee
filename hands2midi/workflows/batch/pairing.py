"""Work out which video in a folder goes with which MIDI file."""

import unicodedata
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from hands2midi.errors import Hands2MidiError, InputError
from hands2midi.media.video import Video
from hands2midi.midi.keyboard_part import TrackChoice
from hands2midi.vision.sidecars import rig_beside
from hands2midi.vision.sync import verdict
from hands2midi.vision.sync.alignment import match_scores
from hands2midi.workflows.calibrate import Rig, calibration_for
from hands2midi.workflows.split.steps import read_notes

_VIDEOS = (
    ".mp4",
    ".m4v",
    ".mov",
    ".mkv",
    ".webm",
    ".avi",
    ".wmv",
    ".mts",
    ".m2ts",
    ".ts",
    ".mpg",
    ".mpeg",
    ".3gp",
    ".flv",
    ".ogv",
)
_MIDIS = [".mid", ".midi", ".rmi", ".smf", ".kar"]


@dataclass(frozen=True, slots=True)
class Pair:
    """One take. Either file may be missing its partner; `by` is "name", "content" or empty."""

    video: Path | None
    midi: Path | None
    by: str = ""


def _stem(path: Path) -> str:
    return unicodedata.normalize("NFC", path.stem).casefold()


def pair_by_name(folder: Path) -> tuple[list[Pair], list[Path], list[Path]]:
    """Return the pairs that share a name, and the videos and MIDI files left over."""
    try:
        files = sorted(p for p in folder.iterdir() if p.is_file() and not p.name.startswith("."))
    except OSError as error:
        raise InputError(f"{folder} cannot be read as a folder: {error.strerror}.") from error
    earlier_results = {f"{_stem(path)}-split" for path in files}
    files = [path for path in files if _stem(path) not in earlier_results]
    videos, midis = ([p for p in files if p.suffix.lower() in kind] for kind in (_VIDEOS, _MIDIS))
    if not midis:
        raise InputError(f"{folder} holds no MIDI file. Name the folder that the takes are in.")
    video_stems, midi_stems = ({path: _stem(path) for path in kind} for kind in (videos, midis))
    pairs = [Pair(v, m, "name") for m in midis for v in videos if video_stems[v] == midi_stems[m]]
    paired = {path for pair in pairs for path in (pair.video, pair.midi)}
    return pairs, [v for v in videos if v not in paired], [m for m in midis if m not in paired]


def recognise(
    video: Path, midis: list[Path], rig: Rig | None, track: TrackChoice
) -> dict[str, float]:
    """Score, by file name, the MIDI files that a video shows being played."""
    candidates = {}
    for midi in midis:
        with suppress(Hands2MidiError):  # It gets its own row, which says what is wrong with it.
            candidates[midi.name] = read_notes(midi, track=track)
    footage = Video(video)
    rig = rig or (rig_beside(video) if rig_beside(video).exists() else None)
    return match_scores(footage, candidates, calibration_for(footage, rig))


def pair_by_content(scores: dict[Path, dict[str, float]], midis: list[Path]) -> list[Pair]:
    """Take every clear match, as one video may span several takes, and weak ones if mutual."""
    pairs = []
    for video, matches in scores.items():
        for midi in midis:
            score = matches.get(midi.name, 0.0)
            rivals = [*matches.values(), *(other.get(midi.name, 0.0) for other in scores.values())]
            if score >= verdict.CLEAR or (score and score == max(rivals)):
                pairs.append(Pair(video, midi, "content"))
    return pairs


def take_names(pairs: list[Pair]) -> list[str]:
    """Name each take's outputs after its MIDI file, adding whatever it takes to keep them apart."""
    stems = [(pair.midi or pair.video or Path()).stem for pair in pairs]
    uses = Counter(stem.casefold() for stem in stems)
    return [
        "-".join(path.name for path in (pair.midi, pair.video) if path)
        if uses[stem.casefold()] > 1
        else stem
        for stem, pair in zip(stems, pairs, strict=True)
    ]
