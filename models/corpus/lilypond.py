"""Read LilyPond scores, by having LilyPond itself list their events (see events.ily)."""

import os
import re
import shutil
import subprocess
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

from corpus.heads import Head, piece_of
from corpus.piece import Piece
from hands2midi.rhythm.meter import WHOLE, Meter

_LISTER = Path(__file__).with_name("events.ily")
# LilyPond is slow to start, so it takes several files at once; but a crash loses those after it.
_AT_ONCE = 12
_PATIENCE_S = 300
_SIGNS = {
    "staccato": "staccato",
    "staccatissimo": "staccato",
    "accent": "accent",
    "marcato": "accent",
    "fermata": "fermata",
    "trill": "trill",
    "prall": "trill",
    "prallprall": "trill",
    "mordent": "trill",
    "turn": "trill",
}
# An organ has a third staff. More are for other players.
_STAVES = (2, 3)


def list_events(root: Path) -> None:
    """Bring the files under `root` up to date, and write NAME.events beside each main one."""
    files = sorted(path for path in root.rglob("*") if path.suffix in (".ly", ".ily"))
    included = {
        (path.parent / name).resolve()
        for path in files
        for name in re.findall(r'\\include\s*"([^"]+)"', _text(path))
    }
    main = [path for path in files if path.suffix == ".ly" and path.resolve() not in included]
    subprocess.run(["convert-ly", "--edit", *files], capture_output=True, check=False)
    groups = [main[first : first + _AT_ONCE] for first in range(0, len(main), _AT_ONCE)]
    with ThreadPoolExecutor(os.process_cpu_count()) as pool:
        list(pool.map(_listed_apart, groups))


def _listed_apart(paths: list[Path]) -> None:
    with TemporaryDirectory() as work:
        _listed(paths, Path(work))


def _listed(paths: list[Path], work: Path) -> None:
    wrappers = [work / f"{number}.wrapper" for number in range(len(paths))]
    for wrapper, path in zip(wrappers, paths, strict=True):
        lines = (f'\\include "{name.resolve().as_posix()}"\n' for name in (_LISTER, path))
        wrapper.write_text("".join(lines), encoding="utf-8")
    # Many old files have errors in their layout, and all their notes nonetheless.
    with suppress(subprocess.TimeoutExpired):
        command = ["lilypond", "--loglevel=NONE", *(wrapper.name for wrapper in wrappers)]
        subprocess.run(command, cwd=work, capture_output=True, timeout=_PATIENCE_S, check=False)
    unread = []
    for wrapper, path in zip(wrappers, paths, strict=True):
        if (events := wrapper.with_suffix(".events")).exists():
            shutil.move(events, path.with_suffix(".events"))
        else:
            unread.append(path)
    if 0 < len(unread) < len(paths):
        _listed(unread, work)


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def read_events(path: Path) -> Iterator[Piece]:
    """A piece for each score in a list of events."""
    words = " ".join(re.findall('"[^"]*"', _text(path.with_suffix(".ly"))))
    for score in re.split("^score\t", _text(path), flags=re.M)[1:]:
        per_minute, *lines = score.split("\n")
        events: dict[str, list[list[str]]] = defaultdict(list)
        for kind, *fields in (line.split("\t") for line in lines):
            events[kind].append(fields)
        tempos = [["0", per_minute], *events["tempo"]]
        heads = _heads(events["note"], _in_force(events["key"]), _in_force(tempos))
        yield piece_of(heads, words=words)


def _ticks(wholes: str) -> int:
    return round(WHOLE * Fraction(wholes))


def _in_force(changes: list[list[str]]) -> tuple[list[int], list[float]]:
    """The ticks of some changes, and the value before the first and after each."""
    return [_ticks(at) for at, _ in changes], [0, *(float(Fraction(new)) for _, new in changes)]


def _heads(
    notes: list[list[str]],
    keys: tuple[list[int], list[float]],
    tempos: tuple[list[int], list[float]],
) -> list[Head]:
    right_voices = _right_voices(notes)
    if right_voices is None:
        return []
    graces = defaultdict(set)
    for at, grace, *_ in notes:
        graces[at].add(Fraction(grace))
    heads, tied = [], set()
    for at, grace, length, pitch, _, voice, place, signature, signs in notes:
        start, meter, named = _ticks(at), Meter(*map(int, signature.split("/"))), signs.split()
        if "tie" in named:
            tied.add((start + _ticks(length), pitch))
        wholes_a_minute = tempos[1][bisect_right(tempos[0], start)]
        fingers = [int(sign) for sign in named if sign.isdecimal()]
        heads.append(
            Head(
                start=start,
                length=_ticks(length),
                pitch=int(pitch),
                right=voice in right_voices,
                voice=voice,
                place=_ticks(place) % meter.length,
                meter=meter,
                key=round(keys[1][bisect_right(keys[0], start)]),
                grace=sum(Fraction(grace) <= other < 0 for other in graces[at]),
                tied_from=(start, pitch) in tied,
                finger=fingers[0] if len(fingers) == 1 and fingers[0] <= 5 else 0,
                signs=frozenset(_SIGNS[sign] for sign in named if sign in _SIGNS),
                quarter_s=15 / wholes_a_minute if wholes_a_minute else 0,
            )
        )
    return _with_plain_fingers(heads)


def _right_voices(notes: list[list[str]]) -> set[str] | None:
    """The voices that are at home on the highest staff; None if this is no keyboard's score."""
    pitches, homes = defaultdict(list), defaultdict(Counter[str])
    for _, _, _, pitch, staff, voice, *_ in notes:
        pitches[staff].append(int(pitch))
        homes[voice][staff] += 1
    # An ossia has a staff of its own.
    staves = [staff for staff, own in pitches.items() if len(own) > len(notes) / 50]
    if len(staves) not in _STAVES:
        return None
    top = max(staves, key=lambda staff: sum(pitches[staff]) / len(pitches[staff]))
    return {voice for voice, counts in homes.items() if counts.most_common(1)[0][0] == top}


def _with_plain_fingers(heads: list[Head]) -> list[Head]:
    """A finger that stands over a whole chord does not say which note it is for."""
    counts = Counter((head.start, head.grace, head.voice, head.finger) for head in heads)
    for head in heads:
        if counts[head.start, head.grace, head.voice, head.finger] > 1:
            head.finger = 0
    return heads
