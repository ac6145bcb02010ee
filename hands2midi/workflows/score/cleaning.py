"""Leave a player's slips off the page, and say which they were."""

from collections import defaultdict

import numpy as np

from hands2midi.arrays import Bools, Ints
from hands2midi.notation.edits import Edit
from hands2midi.notation.model import Score
from hands2midi.notes import SAME_ONSET_S, Notes, pitch_name
from hands2midi.results import counted, listed
from hands2midi.workflows.score.places import bar_numbers

# Enough for a long piece, and few enough to be read aloud.
_MOST_BARS = 60


def unwanted(notes: Notes, slips: Bools, edits: list[Edit]) -> Ints:
    """The rows of the slips, but for those that the user has edited, and so wants."""
    rows = np.flatnonzero(slips)
    named = np.array([(edit.onset_s, edit.pitch) for edit in edits]).reshape(-1, 2)
    return np.array(
        [
            row
            for row in rows
            if not (np.abs(named - (notes.onset[row], notes.pitch[row])) <= SAME_ONSET_S)
            .all(1)
            .any()
        ],
        int,
    )


def deletions(notes: Notes) -> list[Edit]:
    named = zip(notes.onset.tolist(), notes.pitch.tolist(), strict=True)
    return [Edit("delete", onset_s, pitch) for onset_s, pitch in named]


def slip_remarks(score: Score, ticks: Ints, pitch: Ints, *, left_off: bool) -> list[str]:
    """List the slips by bar or, if they are on the page, say how many `--clean` would leave off."""
    if not len(ticks):
        return []
    if not left_off:
        return [f"--clean would leave off {counted(len(ticks), 'likely slip')}."]
    by_bar = defaultdict(list)
    for number, key in zip(bar_numbers(score, ticks), pitch.tolist(), strict=True):
        by_bar[number].append(pitch_name(key))
    bars = (f"{' and '.join(keys)} in bar {number}" for number, keys in sorted(by_bar.items()))
    return [f"Left off {counted(len(ticks), 'likely slip')}: {listed(bars, most=_MOST_BARS)}."]
