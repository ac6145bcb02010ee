"""Find the passages that are beyond a player's hand, and say what to do about them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from hands2midi.fingering.grips import grips
from hands2midi.fingering.piano.fingers import as_right_hand
from hands2midi.fingering.piano.spans import reach, reaches
from hands2midi.fingering.profile import Hand
from hands2midi.notes import LEFT, RIGHT, Notes, pitch_name

type Remedy = Literal["other hand", "roll", "pedal", "leave out"]
_ADVICE: dict[Remedy, str] = {
    "other hand": "cannot take the whole chord; give {} to the other hand",
    "roll": "cannot span the chord; roll it from {}",
    "pedal": "cannot keep {} down; hold it with the pedal",
    "leave out": "has no finger for {}; roll the chord or leave the note out",
}
_LEGATO_S = 0.25
_ONE_PASSAGE_S = 3.0


@dataclass(frozen=True, slots=True)
class Difficulty:
    """Notes that `hand` cannot play as they stand. `rows` are theirs in the notes table."""

    start_s: float
    end_s: float
    hand: str
    remedy: Remedy
    pitch: int
    rows: tuple[int, ...]

    def __str__(self) -> str:
        side = "left" if self.hand == LEFT else "right"
        more = f", and likewise until {self.end_s:.1f}" if self.end_s > self.start_s else ""
        advice = _ADVICE[self.remedy].format(pitch_name(self.pitch))
        return f"At {self.start_s:.1f} seconds the {side} hand {advice}{more}."


def difficulties(notes: Notes, hands: Mapping[str, Hand]) -> list[Difficulty]:
    """Take fingered notes that are sorted by onset. Like cases close together are one passage."""
    passages: list[Difficulty] = []
    for side in (LEFT, RIGHT):
        latest: dict[Remedy, int] = {}
        for case in _cases(notes, side, hands):
            index = latest.get(case.remedy)
            if index is not None and case.start_s - passages[index].end_s < _ONE_PASSAGE_S:
                rows = passages[index].rows + case.rows
                passages[index] = replace(passages[index], end_s=case.end_s, rows=rows)
            else:
                latest[case.remedy] = len(passages)
                passages.append(case)
    return sorted(passages, key=lambda passage: passage.start_s)


def _cases(notes: Notes, side: str, hands: Mapping[str, Hand]) -> Iterator[Difficulty]:
    rows, hand = np.flatnonzero(notes.hand == side), hands[side]
    own, order = as_right_hand(notes[rows], side)
    rows, widest, stretches = rows[order], reach(hand), reaches(hand) + 1
    other, other_reach = notes[notes.hand != side], reach(hands[LEFT if side == RIGHT else RIGHT])
    pitch, finger, excused = own.pitch.tolist(), (own.finger - 1).tolist(), set[int]()

    def case(remedy: Remedy, named: int, time_s: float, among: tuple[int, ...]) -> Difficulty:
        listed = tuple(rows[list(among)].tolist())
        return Difficulty(time_s, time_s, side, remedy, int(notes.pitch[rows[named]]), listed)

    for grip in grips(own, hand.fingers)[0]:
        chord, time_s = grip.spare + grip.struck, float(own.onset[grip.struck[0]])
        strained = any(
            pitch[b] - pitch[a] > stretches[finger[a], finger[b]]
            for a, b in zip(grip.struck, grip.struck[1:], strict=False)
        )
        if grip.spare or strained or pitch[chord[-1]] - pitch[chord[0]] > widest:
            busy = other.pitch[(other.onset < time_s + 0.1) & (other.offset > time_s)]
            together = np.append(busy, notes.pitch[rows[chord[0]]])
            if len(together) < 5 and np.ptp(together) <= other_reach > 2:
                yield case("other hand", chord[0], time_s, chord[:1])
            elif grip.spare:
                yield case("leave out", chord[0], time_s, grip.spare)
            else:
                yield case("roll", chord[-1 if side == LEFT else 0], time_s, chord)
        for row in grip.dropped + grip.held:
            far = max(abs(pitch[row] - pitch[end]) for end in (chord[0], chord[-1])) > widest
            lasts = own.offset[row] > time_s + _LEGATO_S
            if row not in excused and (row in grip.dropped or (far and lasts)):
                excused.add(row)
                yield case("pedal", row, time_s, (row,))
