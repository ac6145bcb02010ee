"""Work out which video in a folder goes with which MIDI file."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from hands2midi.errors import Hands2MidiError
from hands2midi.media.video import Video
from hands2midi.midi.keyboard_part import TrackChoice
from hands2midi.vision.sidecars import rig_beside
from hands2midi.vision.sync import verdict
from hands2midi.vision.sync.alignment import Match, matches
from hands2midi.workflows.batch.listing import Film, stem
from hands2midi.workflows.calibrate import Rig, calibration_for
from hands2midi.workflows.split.steps import read_notes

# Videos of one performance that share less than this are its parts, and not two cameras.
_OVERLAP_S = 1.0


@dataclass(frozen=True, slots=True)
class Pair:
    """One take: its video's parts and its MIDI file, of which either may be missing.

    `by` is "name", "content" or empty.
    """

    videos: tuple[Path, ...]
    midi: Path | None
    by: str = ""


def pair_by_name(films: list[Film], midis: list[Path]) -> list[Pair]:
    """Files that share a name: in one folder or, if no other has that name, in two."""
    pairs, uses = [], Counter(map(stem, midis))
    for midi in midis:
        named = [film for film in films if stem(midi) in film.stems]
        beside = [film for film in named if film.parts[0].parent == midi.parent]
        apart = named if len(named) == 1 == uses[stem(midi)] else []
        pairs += [Pair(film.parts, midi, "name") for film in beside or apart]
    return pairs


def recognise(
    parts: tuple[Path, ...], midis: list[Path], rig: Rig | None, track: TrackChoice
) -> list[Match | None]:
    """For each MIDI file, whether and where a video shows it being played."""
    candidates = {}
    for midi in midis:
        with suppress(Hands2MidiError):  # It gets its own row, which says what is wrong with it.
            candidates[midi] = read_notes(midi, track=track)
    footage, saved = Video(*parts), rig_beside(parts[0])
    calibration = calibration_for(footage, rig or (saved if saved.exists() else None))
    found = matches(footage, list(candidates.values()), calibration)
    by_file = dict(zip(candidates, found, strict=True))
    return [by_file.get(midi) for midi in midis]


def pair_by_content(found: dict[Film, list[Match | None]], midis: list[Path]) -> list[Pair]:
    """Take every clear match, as one video may span several takes, and weak ones if mutual."""
    pairs = []
    for index, midi in enumerate(midis):
        showing = {film: match for film, row in found.items() if (match := row[index])}
        kept = []
        for film, match in showing.items():
            rivals = [
                *filter(None, found[film]),
                *(other for other in showing.values() if _overlap(match, other)),
            ]
            if match.score >= min(verdict.CLEAR, max(rival.score for rival in rivals)):
                kept.append(film)
        kept.sort(key=lambda film: showing[film].start_s)
        if kept and not any(_overlap(showing[a], showing[b]) for a, b in pairwise(kept)):
            pairs.append(Pair(tuple(part for film in kept for part in film.parts), midi, "content"))
        else:
            pairs += [Pair(film.parts, midi, "content") for film in kept]
    return pairs


def _overlap(one: Match, other: Match) -> bool:
    return min(one.end_s, other.end_s) - max(one.start_s, other.start_s) > _OVERLAP_S


def take_names(pairs: list[Pair], folder: Path) -> list[str]:
    """Name each take's outputs after its MIDI file, adding whatever it takes to keep them apart."""

    def flat(path: Path) -> str:
        return "-".join(path.relative_to(folder).parts)

    stems = [flat((pair.midi or pair.videos[0]).with_suffix("")) for pair in pairs]
    uses = Counter(name.casefold() for name in stems)
    names = [
        "-".join(flat(path) for path in (pair.midi, *pair.videos[:1]) if path)
        if uses[name.casefold()] > 1
        else name
        for name, pair in zip(stems, pairs, strict=True)
    ]
    seen: Counter[str] = Counter()
    for index, name in enumerate(names):
        seen[name.casefold()] += 1
        if seen[name.casefold()] > 1:
            names[index] = f"{name} ({seen[name.casefold()]})"
    return names
