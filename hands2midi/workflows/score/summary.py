"""Say how the music was read, and where that is in doubt."""

from collections import Counter
from itertools import groupby

import numpy as np

from hands2midi.notation.model import Bar, Score
from hands2midi.notation.options import Notation
from hands2midi.results import counted
from hands2midi.rhythm.meter import QUARTER, VALUE_NAMES, dotted
from hands2midi.rhythm.timing import DOUBTFUL_BELOW, Timing
from hands2midi.workflows.score.places import bars_in_words, printed_bars

# The summary names no more keys than a listener can take in.
_MOST_KEYS = 4
# Doubtful bars with no more than this many others between them are one stretch.
_BRIDGED = 2


def describe(written: Score, timing: Timing, notation: Notation) -> list[str]:
    pieces = [list(bars) for _, bars in groupby(written.bars, key=lambda bar: bar.heading)]
    names = ("bpm", "meter", "pickup", "key")
    options = ", ".join(f"--{name}" for name in names if getattr(notation, name) is None)
    inferred = f" Inferred, and open to correction: {options}." if options else ""
    by_file = timing.source == "file"
    how = "follow the MIDI file's own grid" if by_file else "were found in the playing"
    return [
        *map(_piece, pieces),
        f"The beats {how}.{inferred}",
        *_rivals(timing, notation.reading),
        *_doubts(written, timing),
        *_repeats(written),
    ]


def _repeats(written: Score) -> list[str]:
    if not written.folded_away:
        return []
    notes = counted(written.folded_away, "note")
    return [f"A repeat shows its first time. The second times differ from that in {notes}."]


def _rivals(timing: Timing, chosen: int) -> list[str]:
    others = [
        f"--reading {number} has bars of {rival.meter} that last {rival.bar_s:.1f} seconds"
        for number, rival in enumerate(timing.rivals, start=1)
        if number != chosen
    ]
    if not others or chosen > len(timing.rivals):
        return []
    own_s = timing.rivals[chosen - 1].bar_s
    return [f"A bar lasts about {own_s:.1f} seconds. If you count otherwise, {'; '.join(others)}."]


def _piece(bars: list[Bar]) -> str:
    first = bars[0]
    value, dots = dotted(first.tempo.beat) or (QUARTER, 0)
    beat = f"dotted {VALUE_NAMES[value]}" if dots else VALUE_NAMES[value]
    keys = [str(key) for key, _ in groupby(bar.key for bar in bars)]
    (meter, _), *rarer = Counter(bar.meter for bar in bars).most_common()
    heading = f"{first.heading}: " if first.heading else ""
    mostly = "mostly " if rarer else ""
    pickup = f", with a pickup of {first.meter.resized(first.length)}" if first.lead else ""
    others = " and others" if len(keys) > _MOST_KEYS else ""
    swung = ", swung" if first.swung else ""
    return (
        f"{heading}{counted(len(bars) - bool(first.lead), 'bar')} {mostly}of {meter}{pickup}, in "
        f"{', then '.join(keys[:_MOST_KEYS])}{others}, "
        f"at {first.tempo.bpm} {beat} notes a minute{swung}."
    )


def doubtful_bars(written: Score, timing: Timing) -> list[int]:
    """The numbers of the bars whose bar lines or rhythm deserve a second look."""
    starts = np.array([bar.start for bar in timing.bars if bar.confidence < DOUBTFUL_BELOW], int)
    return [written.number(int(index)) for index in np.unique(printed_bars(written, starts)[0])]


def _doubts(written: Score, timing: Timing) -> list[str]:
    if not (numbers := doubtful_bars(written, timing)):
        return []
    return [f"The rhythm is doubtful in {bars_in_words(numbers, bridged=_BRIDGED)}."]
