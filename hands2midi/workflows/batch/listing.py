"""List a folder's MIDI files and videos, with the parts that a camera wrote put together."""

import re
import unicodedata
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from hands2midi.errors import InputError

_VIDEOS = (
    ".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".wmv", ".mts", ".m2ts", ".ts", ".mpg",
    ".mpeg", ".3gp", ".flv", ".ogv",
)  # fmt: skip
_MIDIS = (".mid", ".midi", ".rmi", ".smf", ".kar")
# Names that say which part of which take a file is. Other parts are found by their content.
_PART_NAMES = (
    re.compile(r"g[hx](?P<part>\d\d)(?P<take>\d{4})"),
    re.compile(r"g(?:opr|p(?P<part>\d\d))(?P<take>\d{4})"),
    re.compile(r"(?P<take>.+?)[ ._-]+(?:part|pt)[ ._-]*(?P<part>\d+)"),
)


class Film(NamedTuple):
    """The files of one video in order, and the names that its MIDI file might have."""

    parts: tuple[Path, ...]
    stems: frozenset[str]


def stem(path: Path) -> str:
    """A name as it is compared: systems differ in case, and in how they write accents."""
    return unicodedata.normalize("NFC", path.stem).casefold()


def listed(folder: Path, *, subfolders: bool, results: Path) -> tuple[list[Film], list[Path]]:
    """The videos and the MIDI files, without what earlier runs wrote."""
    files = _files(folder, subfolders, results)
    earlier_results = {f"{stem(path)}-split" for path in files}
    files = [path for path in files if stem(path) not in earlier_results]
    videos, midis = ([p for p in files if p.suffix.lower() in kind] for kind in (_VIDEOS, _MIDIS))
    return _films(videos, midis), midis


def _files(folder: Path, subfolders: bool, results: Path) -> list[Path]:
    try:
        entries = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise InputError(f"{folder} cannot be read as a folder: {error.strerror}.") from error
    files = [path for path in entries if path.is_file()]
    for path in entries if subfolders else ():
        if path.is_dir() and not path.is_symlink() and path.resolve() != results.resolve():
            files += _files(path, subfolders, results)
    return files


def _films(videos: list[Path], midis: list[Path]) -> list[Film]:
    takes: dict[tuple[Path, str, str], list[tuple[int, Path]]] = defaultdict(list)
    for video in videos:
        named = next(
            filter(None, (pattern.fullmatch(stem(video)) for pattern in _PART_NAMES)), None
        )
        take, part = (named["take"], int(named["part"] or 0)) if named else (stem(video), 0)
        takes[video.parent, take, video.suffix.lower()].append((part, video))
    films, recorded = [], set(map(stem, midis))
    for (_, take, _), numbered in takes.items():
        parts = tuple(video for _, video in sorted(numbered))
        # Parts with MIDI files of their own are separate takes.
        if any(stem(part) in recorded for part in parts[1:]):
            films += [Film((part,), frozenset([stem(part)])) for part in parts]
        else:
            films.append(Film(parts, frozenset([take, stem(parts[0])])))
    return films
