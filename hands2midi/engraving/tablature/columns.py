"""What the writers share: a score's tablature staff as one column after another."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from hands2midi.notation.model import Bar, Item
from hands2midi.rhythm.meter import SIXTEENTH, WHOLE


def columns(bar: Bar) -> Iterator[Item]:
    """Tablature is the last staff, in one voice. Each grace note gets a column of no length."""
    for item in bar.measures[-1].voices[0]:
        for head in item.graces:
            yield Item(item.start, 0, SIXTEENTH, heads=[head])
        yield replace(item, graces=[])


def written_out(bar: Bar, items: Iterable[Item]) -> Iterator[Item]:
    """For formats with neither a breve nor a rest for the whole bar."""
    for item in items:
        if item.fills_bar:
            yield from [Item(item.start, unit := WHOLE // bar.meter.unit, unit)] * bar.meter.count
        elif item.value > WHOLE:
            tied = [replace(h, tied_from=True, finger=0, technique="") for h in item.heads]
            yield replace(item, length=WHOLE, value=WHOLE, dots=0)
            yield from [Item(item.start, WHOLE, WHOLE, heads=tied)] * (1 + item.dots)
        else:
            yield item
