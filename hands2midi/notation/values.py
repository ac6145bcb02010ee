"""Write a length as note values that show the meter: dots, ties and tuplets."""

from functools import cache
from typing import NamedTuple

from hands2midi.rhythm.meter import FINEST, HALF, QUARTER, Meter, dotted, halvings


def _stress(tick: int, levels: tuple[int, ...]) -> int:
    return next((level for level in levels if tick % level == 0), 1)


@cache
def pieces(start: int, stop: int, levels: tuple[int, ...], *, rest: bool) -> tuple[int, ...]:
    """Cut a stretch within a bar into the lengths of single notes or rests."""
    length, own = stop - start, _stress(start, levels)
    crossed = next((n for n in levels if start // n != (stop - 1) // n), None)
    if crossed is None or (dotted(length) and _reads_well(start, stop, own, crossed, levels, rest)):
        return (length,)
    cut = (start // crossed + 1) * crossed
    if own >= crossed:
        # From a strong place, take the longest value that ends on a place as strong.
        ends = range((stop - 1) // crossed * crossed, start, -crossed)
        cut = next(end for end in ends if len(pieces(start, end, levels, rest=rest)) == 1)
    return pieces(start, cut, levels, rest=rest) + pieces(cut, stop, levels, rest=rest)


def _reads_well(
    start: int, stop: int, own: int, crossed: int, levels: tuple[int, ...], rest: bool
) -> bool:
    length = stop - start
    above = next((level for level in reversed(levels) if level > crossed), crossed)
    in_threes = above == 3 * crossed
    if rest:
        return own >= length and (length in levels or (in_threes and length == 2 * crossed))
    if own >= crossed:
        return stop % crossed == 0 or (crossed % 9 != 0 and 2 * length == 3 * crossed)
    if crossed % 9 == 0:
        return False
    # Syncopations that every reader knows: short, long, short; and short, dotted.
    return crossed == 2 * own and (length == crossed or (length == 3 * own and not in_threes))


class Span(NamedTuple):
    """A stretch of a bar that is divided into `parts`."""

    start: int
    stop: int
    parts: int


def tuplet_spans(cuts: set[int], meter: Meter, *, sixes: bool) -> list[Span]:
    """The stretches of a bar that must be tuplets for notes to change at these ticks.

    Without `sixes`, a sextuplet is written as two triplets.
    """
    levels = meter.levels

    def within(start: int, depth: int) -> list[Span]:
        size = levels[depth]
        inner = [cut - start for cut in cuts if start < cut < start + size]
        if all(cut % FINEST == 0 for cut in inner):
            return []
        if sixes and size == QUARTER and sorted(inner) == list(range(size // 6, size, size // 6)):
            return [Span(start, start + size, 6)]
        if size % 9 and dotted(size) and (parts := _parts(inner, size, meter.beat)):
            return [Span(start, start + size, parts)]
        starts = range(start, start + size, levels[depth + 1])
        return [span for child in starts for span in within(child, depth + 1)]

    return within(0, 0)


def _parts(inner: list[int], size: int, beat: int) -> int:
    """The tuplet over all of a plain value that has these cuts, or 0 if its halves do better."""

    def fit(parts: int) -> bool:
        return all(parts * cut % size == 0 for cut in inner)

    for parts in (5, 7):
        if fit(parts) and any(parts * cut // size % 2 for cut in inner):
            return parts
    if size > HALF:
        return 0
    across = size // 2 not in inner and min(inner) < size // 2 < max(inner) and size <= beat
    return 3 if fit(3) or (fit(6) and across) else 0


def tuplet_pieces(start: int, stop: int, span: Span, *, rest: bool) -> tuple[int, ...]:
    """Like `pieces`, inside a tuplet. The lengths are the written ones."""
    size = span.stop - span.start
    if span.parts in (5, 7):
        steps = (stop - start) * span.parts // size
        return tuple(n * size // 4 for n in ((4, 1) if steps == 5 else (steps,)))
    levels = (3 * size // 2, *halvings(size // 2))
    return pieces(3 * (start - span.start) // 2, 3 * (stop - span.start) // 2, levels, rest=rest)
