"""One piece as it was played, ready to be put to the music model."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.music_model.network import Answers, ask
from hands2midi.music_model.strokes import Strokes
from hands2midi.notes import LEFT, RIGHT, Notes
from hands2midi.rhythm.opinions import Opinions, opinions_of
from hands2midi.rhythm.rolls import gathered_onsets
from hands2midi.rhythm.vocabulary import OUT_OF_TIME, UNKNOWN, Role, told

# The longest that grace notes run ahead of their main note.
_GRACE_S = 0.5
# A trill's note is followed back this far to the note that carries the sign.
_TRILL_REACH, _TRILL_GAP_S, _NEIGHBOUR = 8, 0.3, 3


@dataclass(frozen=True, slots=True)
class Passage:
    """`notes` are in playing order, with rolls as chords. `rows` puts them in the given order."""

    notes: Notes
    rows: Ints
    strokes: Strokes
    pedal_s: Floats

    @classmethod
    def of(cls, notes: Notes, pedal_s: Floats) -> Self:
        notes = notes.with_columns(onset=gathered_onsets(notes))
        strokes = Strokes.of(notes)
        return cls(notes[strokes.order], np.argsort(strokes.order), strokes, pedal_s)

    def ask(
        self,
        meter: Ints | int = UNKNOWN,
        quarter_s: Floats | float = np.nan,
        swing: Ints | int = 0,
    ) -> Answers:
        """Each hint is as in `vocabulary.told`, for every stroke or for all."""
        count = len(self.strokes)
        hints = told(self.strokes, *(np.broadcast_to(h, count) for h in (meter, quarter_s, swing)))
        hands = (self.notes.hand == RIGHT) * 1.0 - (self.notes.hand == LEFT)
        return ask(self.notes, hands, pedal_s=self.pedal_s, told=hints)

    def in_time(self, answers: Answers) -> Bools:
        """Which strokes have a place of their own in the bar; at least one has."""
        out = answers["step"][:, OUT_OF_TIME]
        return np.asarray((out < np.log(0.5)) | (out == out.min()))

    def roles(self, answers: Answers, in_time: Bools) -> Ints:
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

    def _wound_from(self, row: int) -> int | None:
        notes = self.notes
        for earlier in range(row - 1, max(row - _TRILL_REACH, 0) - 1, -1):
            close = abs(notes.pitch[earlier] - notes.pitch[row]) <= _NEIGHBOUR
            if close and 0.02 < notes.onset[row] - notes.onset[earlier] < _TRILL_GAP_S:
                return earlier
        return None

    def opinions(self, answers: Answers, role: Ints, size: Floats) -> Opinions:
        """In the order of the notes that were given."""
        return opinions_of(answers, self.strokes.of_note, role, size)[self.rows]
