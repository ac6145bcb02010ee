"""A user who knows the printed edition, and mends a reading one action at a time."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
from performances import Printed, kinds

from hands2midi import Notation
from hands2midi.notation.edits import Edit
from hands2midi.rhythm.meter import Meter
from hands2midi.rhythm.timing import Timing
from hands2midi.sources import Source
from hands2midi.workflows.score.reader import Reader

ENOUGH = 0.9
MOST_ACTIONS = 5
# Bars are of the printed length if they are within this factor of it.
_ALIKE = 1.3


def true_bar_s(source: Source, printed: Printed) -> float:
    bars, first = np.unique(printed.bar + printed.place, return_index=True)
    lines_s = np.interp(np.unique(printed.bar)[1:], bars, source.notes.onset[printed.rows][first])
    return float(np.median(np.diff(lines_s)))


def true_tempo(source: Source, printed: Printed) -> float:
    meter = printed.meters[0]
    return float(np.clip(60 / true_bar_s(source, printed) * meter.length / meter.beat, 15, 400))


def true_pickup(printed: Printed) -> str | None:
    """None if the first note is not a printed one, or if no option can name its place."""
    meter = printed.meters[0]
    sixty_fourths = -printed.place[0] % 1 * 64 * meter.count / meter.unit
    if printed.rows[0] or not np.isclose(sixty_fourths, round(sixty_fourths)):
        return None
    return str(Fraction(round(sixty_fourths), 64))


def actions_needed(source: Source, printed: Printed) -> int:
    """How many it takes until enough notes are in place; one more than the most if it never is.

    First come a rival reading, a meter and values, where the bars are of the wrong kind or length.
    Then the user names the first beat of the first wrong bar. Nothing is taken back.
    """
    reader, notation, edits = Reader(), Notation(), list[Edit]()
    meter, bar_s = Counter(printed.meters).most_common(1)[0][0], true_bar_s(source, printed)
    for done in range(MOST_ACTIONS + 1):
        timing = reader.edited(source, notation, edits).timing
        verdict = printed.judge_timing(timing)
        if verdict.figures["places"] >= ENOUGH:
            return done
        made, longer = {edit.kind for edit in edits}, timing.tick_s * timing.meter.length / bar_s
        fitting = [_fits(r.meter, r.bar_s, meter, bar_s) for r in timing.rivals]
        if not done and any(fitting) and not fitting[0]:
            notation = replace(notation, reading=1 + fitting.index(True))
        elif verdict.figures["meter"] < ENOUGH and not made and len(set(printed.meters)) == 1:
            edits.append(_edit(source, 0, "meter", meter))
        elif abs(np.log2(longer)) > 0.7 and made <= {"meter"}:
            edits.append(_edit(source, 0, "values", 2.0 if longer > 1 else 0.5))
        elif (
            row := _first_wrong_downbeat(printed, timing, verdict.hits, source, edits)
        ) is not None:
            edits.append(_edit(source, row, "bar"))
        else:
            break
    return MOST_ACTIONS + 1


def first_bar_line(source: Source, printed: Printed) -> tuple[float, float] | None:
    """The shares of the notes that are mended and spoiled by naming the first wrong bar's first
    beat. None if no bar needs that, or if the page joins bars or has a wrong meter."""
    reader = Reader()
    timing = reader.edited(source, Notation(), []).timing
    old = printed.judge_timing(timing)
    row = _first_wrong_downbeat(printed, timing, old.hits, source, [])
    if row is None or old.scale < 1 or old.figures["meter"] < ENOUGH:
        return None
    edits = [_edit(source, row, "bar")]
    new = printed.judge_timing(reader.edited(source, Notation(), edits).timing)
    return float(np.mean(new.hits & ~old.hits)), float(np.mean(old.hits & ~new.hits))


def _fits(meter: Meter, bar_s: float, true: Meter, true_s: float) -> bool:
    same_kind = len(set(kinds([meter, true]))) == 1
    return same_kind and 1 / _ALIKE < bar_s / true_s < _ALIKE


def _edit(source: Source, row: int, kind: str, value: object = None) -> Edit:
    return Edit(kind, float(source.notes.onset[row]), int(source.notes.pitch[row]), value)


def _first_wrong_downbeat(
    printed: Printed, timing: Timing, hits: np.ndarray, source: Source, edits: list[Edit]
) -> int | None:
    place, named_s = (
        timing.place_of(timing.onset),
        {edit.onset_s for edit in edits if edit.kind == "bar"},
    )
    for bar in np.unique(printed.bar).tolist():
        first = printed.rows[(printed.bar == bar) & (printed.place == 0)]
        wrong = len(first) and hits[printed.bar == bar].mean() < 0.5 and place[first].all()
        if wrong and source.notes.onset[first[0]] not in named_s:
            return int(first[0])
    return None
