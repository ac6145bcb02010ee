"""Find the notes that one key press sounds more than once: layered voices, and echoes."""

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.midi.parts import Part
from hands2midi.midi.stated_hands import named_hand
from hands2midi.notes import Notes

# Longer than a round trip through a computer, and shorter than any key takes to repeat.
_SAME_PRESS_S = 0.025
# A layer has hardly any notes of its own: this share of them double another part's.
_OF_THE_LAYER = 0.9
# It doubles this share of each part that it lies over.
_OF_THE_PARTS = 0.8
_OCTAVES = (0, 12, -12, 24, -24)
# A few notes coincide by chance.
_FEWEST_NOTES = 4


def doubled(notes: Notes, layer: Part, under: list[Part]) -> Ints | None:
    """If a part is a layer over others: for each of its notes the row that it doubles, or -1."""
    side = named_hand(layer)
    under = [part for part in under if not side or named_hand(part) in ("", side)]
    if not under or len(layer.rows) < _FEWEST_NOTES:
        return None
    rows = np.concatenate([part.rows for part in under])
    # With the same sound, a part in octaves is the other hand.
    same_sound = any(part.program == layer.program for part in under)
    for interval in _OCTAVES[:1] if same_sound else _OCTAVES:
        partner = _partners(notes, layer.rows, rows, interval)
        shares = [np.isin(part.rows, partner) for part in under]
        covered = sum(len(share) for share in shares if share.mean() >= _OF_THE_PARTS)
        if (partner >= 0).mean() >= _OF_THE_LAYER and covered >= len(partner) / 2:
            return partner
    return None


def _partners(notes: Notes, asking: Ints, rows: Ints, interval: int) -> Ints:
    """For each row `asking`, the one of `rows` that is struck with it, `interval` lower, or -1."""
    line = _key_by_key(notes)
    rows = rows[np.argsort(line[rows], kind="stable")]
    wanted = line[asking] - interval * _lane_s(notes)
    nearest = rows[np.searchsorted(line[rows], wanted - _SAME_PRESS_S).clip(max=len(rows) - 1)]
    return np.where(np.abs(line[nearest] - wanted) <= _SAME_PRESS_S, nearest, -1)


def _lane_s(notes: Notes) -> float:
    return float(notes.onset.max()) + 1


def _key_by_key(notes: Notes) -> Floats:
    """The onsets on one long line, on which each pitch has a lane of its own."""
    return notes.onset + notes.pitch * _lane_s(notes)


def echoes(notes: Notes, part: Part) -> dict[int, int]:
    """Within a part, each note that strikes a key as it goes down, and the row that stands for it.

    That is the first strike, unless a later one is clearly held longer.
    """
    line = _key_by_key(notes)
    rows = part.rows[np.argsort(line[part.rows], kind="stable")]
    again = (np.diff(line[rows]) <= _SAME_PRESS_S) & (
        notes.onset[rows[1:]] < notes.offset[rows[:-1]]
    )
    presses: dict[int, list[int]] = {}
    for first, second in zip(rows[:-1][again].tolist(), rows[1:][again].tolist(), strict=True):
        presses[second] = [*presses.pop(first, [first]), second]
    found: dict[int, int] = {}
    for press in presses.values():
        held_until_s = notes.offset[press].max() - 2 * _SAME_PRESS_S
        kept = next(row for row in press if notes.offset[row] >= held_until_s)
        found |= {row: kept for row in press if row != kept}
    return found
