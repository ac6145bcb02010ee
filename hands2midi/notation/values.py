"""Write a length as note values that show the meter: dots, ties and triplets."""

from functools import cache

from hands2midi.rhythm.meter import HALF, Meter, dotted, halvings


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


def triplet_spans(cuts: set[int], meter: Meter) -> list[tuple[int, int]]:
    """The stretches of a bar that must be triplets for notes to change at these ticks."""
    levels = meter.levels

    def within(start: int, depth: int) -> list[tuple[int, int]]:
        size = levels[depth]
        inner = [cut - start for cut in cuts if start < cut < start + size]
        if all(cut % 3 == 0 for cut in inner):
            return []
        if size % 9 and size <= HALF and dotted(size):
            thirds = all(3 * cut % size == 0 for cut in inner)
            sixths = all(6 * cut % size == 0 for cut in inner) and size // 2 not in inner
            on_both_sides = min(inner) < size // 2 < max(inner)
            if thirds or (sixths and on_both_sides and size <= meter.beat):
                return [(start, start + size)]
        starts = range(start, start + size, levels[depth + 1])
        return [span for child in starts for span in within(child, depth + 1)]

    return within(0, 0)


def triplet_pieces(start: int, stop: int, size: int, *, rest: bool) -> tuple[int, ...]:
    """Like `pieces`, inside a triplet of `size` ticks. The lengths are the written ones."""
    levels = (3 * size // 2, *halvings(size // 2))
    return pieces(3 * start // 2, 3 * stop // 2, levels, rest=rest)
