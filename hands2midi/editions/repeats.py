"""The order in which printed bars are played: repeats, endings, da capo, dal segno and coda."""

from hands2midi.editions.printed import PrintedBar
from hands2midi.notes import MAX_NOTES


def playing_order(bars: list[PrintedBar]) -> list[int]:
    """After a da capo or dal segno, repeats are not taken, and only last endings are played."""
    codas = [index for index, bar in enumerate(bars) if "coda" in bar.signs]
    # Where both places have only the sign, the first is where to leave.
    leaving = {index for index, bar in enumerate(bars) if "tocoda" in bar.signs} or set(codas[:-1])
    order: list[int] = []
    jumped: set[int] = set()
    index, opened, turn, returning = 0, 0, 1, False
    while index < len(bars) and len(order) <= MAX_NOTES:  # Beyond that, the score is refused.
        bar = bars[index]
        after_endings = not bar.endings and index > 0 and bars[index - 1].endings
        if (bar.opens_repeat or after_endings) and index != opened:
            opened, turn = index, 1
        if bar.endings and (_last_ending(bars, index) if returning else turn) not in bar.endings:
            index += 1
            continue
        order.append(index)
        passes = max(bar.passes, max(bar.endings, default=0) + 1) if bar.passes else 0
        if returning and "fine" in bar.signs:
            break
        if returning and index in leaving and codas and codas[-1] > index:
            index, opened, turn, returning = codas[-1], codas[-1], 1, False
        elif turn < passes and not returning:
            index, turn = opened, turn + 1
        elif bar.signs & {"dacapo", "dalsegno"} and index not in jumped:
            jumped.add(index)
            segnos = (n for n in range(index, -1, -1) if "segno" in bars[n].signs)
            index, returning = next(segnos, 0) if "dalsegno" in bar.signs else 0, True
        else:
            returning &= index not in jumped
            index += 1
            if bar.passes:
                opened, turn = index, 1
    return order


def _last_ending(bars: list[PrintedBar], index: int) -> int:
    last = 0
    while index < len(bars) and bars[index].endings:
        last, index = max(last, *bars[index].endings), index + 1
    return last
