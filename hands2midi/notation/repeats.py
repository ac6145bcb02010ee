"""Fold a section that is played twice into repeat signs, with first and second endings."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from typing import NamedTuple

from hands2midi.notation.model import Bar

# A section that is played twice note for note may be this short.
_FEWEST_EXACT = 2
# One with slips must be longer, or it is a phrase and its answer.
_FEWEST_BARS = 4
# The two times share this much of their notes, and each of their bars that much.
_ALIKE = 0.85
_BAR_ALIKE = 0.45
# A last bar that shares less is an ending.
_SAME_END = 0.8
_LONGEST_ENDING = 2
# From each bar, only so many likely starts of a second time are tried.
_TRIED = 24


class _Repeat(NamedTuple):
    """`size` bars are played twice, and the last `ending` of them differently."""

    size: int
    ending: int


def fold_repeats(bars: list[Bar], *, endings: bool) -> tuple[list[Bar], int]:
    """The bars that remain, and how many notes of second times are not among those of the first.

    From each place, the longest repeat is taken.
    """
    notes, having = [_notes(bar) for bar in bars], defaultdict[Hashable, list[int]](list)
    for index, own in enumerate(notes):
        for note in own:
            having[note].append(index)
    kept: list[Bar] = []
    start = differing = 0
    while start < len(bars):
        shared = Counter(index for note in notes[start] for index in having[note] if index > start)
        again = sorted((index for index, _ in shared.most_common(_TRIED)), reverse=True)
        tries = (_repeat(bars, notes, start, index - start, endings=endings) for index in again)
        if (found := next(filter(None, tries), None)) is None:
            kept.append(bars[start])
            start += 1
            continue
        size, common = found.size, found.size - found.ending
        first, second = bars[start : start + size], bars[start + size + common : start + 2 * size]
        first[0].opens_repeat = first[-1].closes_repeat = True
        for one, other in zip(first[common:], second, strict=True):
            one.endings, other.endings = (1,), (2,)
        differing += sum(len(notes[n + size] - notes[n]) for n in range(start, start + common))
        kept += first + second
        start += 2 * size
    return kept, differing


def _notes(bar: Bar) -> frozenset[Hashable]:
    """What is struck, and where. Lengths, staves and ornaments are a matter of touch."""
    return frozenset(
        (item.start - bar.start, head.pitch)
        for measure in bar.measures
        for item in measure.items()
        for head in item.heads
        if not head.tied_from
    )


def _likeness(one: frozenset[Hashable], other: frozenset[Hashable]) -> float:
    return 2 * len(one & other) / (len(one) + len(other)) if one or other else 1.0


def _tied_in(bars: list[Bar], index: int) -> bool:
    voices = (voice for bar in bars[index : index + 1] for m in bar.measures for voice in m.voices)
    return any(head.tied_from for voice in voices for head in voice[0].heads)


def _repeat(
    bars: list[Bar], notes: list[frozenset[Hashable]], start: int, size: int, *, endings: bool
) -> _Repeat | None:
    """Whether the bars from `start` are played again after `size` of them. No tie may be cut."""
    if start + 2 * size > len(bars) or _tied_in(bars, start) or _tied_in(bars, start + size):
        return None
    alike: list[float] = []
    for index in range(start, start + size):
        one, other = (
            (b.meter, b.length, b.key, b.swung, b.heading)
            for b in bars[index : index + size + 1 : size]
        )
        alike.append(_likeness(notes[index], notes[index + size]) if one == other else -1)
        if alike[-1] < _BAR_ALIKE and index < start + size - _LONGEST_ENDING:
            return None
    if bars[start].heading != bars[start + 2 * size - 1].heading:
        return None
    for ending in range(min(_LONGEST_ENDING if endings else 0, size - _FEWEST_EXACT) + 1):
        common = alike[: size - ending]
        seams = (start + len(common) + size, *([start + len(common)] if ending else []))
        fewest = _FEWEST_EXACT if min(alike) == 1 else _FEWEST_BARS
        if (
            len(common) >= fewest
            and min(common) >= _BAR_ALIKE
            and common[-1] >= _SAME_END
            and sum(common) >= _ALIKE * len(common)
            and not any(_tied_in(bars, seam) for seam in seams)
        ):
            return _Repeat(size, ending)
    return None
