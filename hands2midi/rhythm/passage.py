"""One piece as it was played, ready to be put to the music model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.music_model.network import (
    Answers,
    Counted,
    Listened,
    count_under,
    judge_notes,
    listen,
)
from hands2midi.music_model.strokes import Strokes
from hands2midi.notes import LEFT, RIGHT, Notes
from hands2midi.rhythm.opinions import Opinions, opinions_of
from hands2midi.rhythm.pulse import Pulse
from hands2midi.rhythm.vocabulary import Role

# The longest that grace notes run ahead of their main note.
_GRACE_S = 0.5
# A trill's note is followed back this far to the note that carries the sign.
_TRILL_REACH = 8
_TRILL_GAP_S = 0.3
_NEIGHBOUR = 3


@dataclass(frozen=True)
class Passage:
    """`notes` are in playing order, and `rows` puts them in the given order."""

    notes: Notes
    rows: Ints
    strokes: Strokes
    pedal_s: Floats

    @classmethod
    def of(cls, notes: Notes, pedal_s: Floats) -> Self:
        strokes = Strokes.of(notes)
        return cls(notes[strokes.order], np.argsort(strokes.order), strokes, pedal_s)

    @cached_property
    def _listened(self) -> Listened:
        hands = (self.notes.hand == RIGHT) * 1.0 - (self.notes.hand == LEFT)
        return listen(self.notes, hands, self.pedal_s)

    @property
    def votes(self) -> Answers:
        """What the model makes of meter, tempo, stress and swing, without any hint."""
        return self._listened.answers

    def count(
        self, pulses: list[Pulse], downbeats: Sequence[int] = (), on_beats: Sequence[int] = ()
    ) -> list[Counted]:
        """The model's answers under each pulse, given some strokes that start a bar or a beat."""
        known = [np.isin(np.arange(len(self.strokes)), rows) for rows in (downbeats, on_beats)]
        described = [pulse.described(self.strokes, *known) for pulse in pulses]
        counts = count_under(self._listened, described, [p.bars(self.strokes) for p in pulses])
        stress = {"stress": self.votes["stress"]}
        return [Counted(each.answers | stress, each.stroke_rows) for each in counts]

    def opinions(self, stroke_rows: Floats, in_time: Bools, size: Floats) -> Opinions:
        """Of the notes in playing order. Each argument has a row for each stroke."""
        answers = judge_notes(self._listened, stroke_rows)
        return opinions_of(answers, self.strokes.of_note, self._roles(answers, in_time), size)

    def _roles(self, answers: Answers, in_time: Bools) -> Ints:
        """Each note's role. Every stroke in time has a main note, and no other stroke has."""
        chances, stroke = answers["role"].copy(), self.strokes.of_note
        main = chances[:, Role.MAIN]
        likeliest = main == np.maximum.reduceat(main, self.strokes.first)[stroke]
        chances[:, Role.MAIN] = np.select([~in_time[stroke], likeliest], [-np.inf, np.inf], main)
        return np.asarray(chances.argmax(axis=1))

    def anchors(self, role: Ints) -> Ints:
        """The main note with which each note is written.

        A grace note goes with its hand's next note, an ornament with the note that it winds
        around, and a slip with the nearest note.
        """
        notes, anchor = self.notes, np.arange(len(role))
        main = np.flatnonzero(role == Role.MAIN)
        own = {hand: main[notes.hand[main] == hand] for hand in np.unique(notes.hand)}
        for row in np.flatnonzero(role != Role.MAIN).tolist():
            if role[row] == Role.ORNAMENT and (earlier := self._wound_from(row)) is not None:
                anchor[row] = anchor[earlier]
                continue
            for choices in (own[notes.hand[row]], main):
                after = int(choices.searchsorted(row))
                pair = choices[max(after - 1, 0) : after + 1]
                lag_s = notes.onset[pair] - notes.onset[row]
                leads_in = (lag_s > 0) & (lag_s < _GRACE_S) & (role[row] != Role.SLIP)
                if leads_in.any() or (np.abs(lag_s) < _TRILL_GAP_S).any():
                    break
            anchor[row] = pair[(np.abs(lag_s) / np.where(leads_in, 4, 1)).argmin()]
        return anchor

    def join_ornaments(self, role: Ints, onset: Ints) -> None:
        """Change `role` where an ornament returns to its key, and both strikes pass for main."""
        main_rows: dict[tuple[int, int], int] = {}
        for row in np.flatnonzero(role == Role.MAIN).tolist():
            first = main_rows.setdefault((onset[row], self.notes.pitch[row]), row)
            if first < row and np.isin(role[first:row], (Role.GRACE, Role.ORNAMENT)).any():
                role[row] = Role.ORNAMENT

    def _wound_from(self, row: int) -> int | None:
        notes = self.notes
        for earlier in range(row - 1, max(row - _TRILL_REACH, 0) - 1, -1):
            close = abs(notes.pitch[earlier] - notes.pitch[row]) <= _NEIGHBOUR
            if close and 0.02 < notes.onset[row] - notes.onset[earlier] < _TRILL_GAP_S:
                return earlier
        return None
