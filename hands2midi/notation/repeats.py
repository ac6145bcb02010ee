"""Fold a section that is played twice alike into repeat signs."""

from collections import defaultdict
from collections.abc import Hashable

from hands2midi.notation.model import Bar

_FEWEST_BARS = 2


def _content(bar: Bar) -> Hashable:
    items = tuple(
        (
            staff,
            item.start - bar.start,
            item.length,
            item.sign and (item.sign.name, len(item.sign.played)),
            tuple((h.pitch, h.tied_from, h.tied_on) for h in (*item.graces, *item.heads)),
        )
        for staff, measure in enumerate(bar.measures)
        for item in measure.items()
    )
    return bar.meter, bar.key, bar.tempo, bar.swung, bar.heading, items


def _tied_in(bar: Bar) -> bool:
    return any(h.tied_from for m in bar.measures for voice in m.voices for h in voice[0].heads)


def fold_repeats(bars: list[Bar]) -> list[Bar]:
    """Return the bars that remain; the longest repeat from each place is taken."""
    names: dict[Hashable, int] = {}
    content = [names.setdefault(_content(bar), len(names)) for bar in bars]
    places = defaultdict(list)
    for index, name in enumerate(content):
        places[name].append(index)
    kept: list[Bar] = []
    start = 0
    while start < len(bars):
        size = 0
        for again in reversed(places[content[start]]):
            stop = 2 * again - start
            if again - start < _FEWEST_BARS or _tied_in(bars[start]):
                break
            closed = stop == len(bars) or (stop < len(bars) and not _tied_in(bars[stop]))
            if closed and all(content[n] == content[n - again + start] for n in range(again, stop)):
                size = again - start
                break
        if size:
            bars[start].opens_repeat = bars[start + size - 1].closes_repeat = True
        kept += bars[start : start + max(size, 1)]
        start += max(2 * size, 1)
    return kept
