"""Match a user's corrected rows to the notes of a performance."""

import numpy as np

from hands2midi.arrays import Bools
from hands2midi.errors import InputError
from hands2midi.notes import NO_HAND, SAME_ONSET_S, Notes, pitch_name


def on_notes(notes: Notes, rows: Notes) -> Bools:
    """Which rows name one of the notes."""
    found = np.zeros(len(rows), bool)
    for pitch in np.intersect1d(rows.pitch, notes.pitch).tolist():
        onsets_s, asked = np.sort(notes.onset[notes.pitch == pitch]), rows.pitch == pitch
        first = onsets_s.searchsorted(rows.onset[asked] - SAME_ONSET_S)
        found[asked] = onsets_s.searchsorted(rows.onset[asked] + SAME_ONSET_S, "right") > first
    return found


def corrected(notes: Notes, corrections: Notes | None) -> Notes:
    """The notes with only the hands and fingers that the user gave; a stray row is an error."""
    hands, fingers = np.full(len(notes), NO_HAND, "U1"), np.zeros(len(notes), int)
    given = notes[:0] if corrections is None else corrections
    given = given[(given.hand != NO_HAND) | (given.finger > 0)]
    for pitch in np.unique(given.pitch).tolist():
        rows, own = np.flatnonzero(notes.pitch == pitch), given[given.pitch == pitch]
        for onset_s, hand, finger in zip(own.onset.tolist(), own.hand, own.finger, strict=True):
            apart_s = np.abs(notes.onset[rows] - onset_s)
            near = np.flatnonzero(apart_s <= SAME_ONSET_S)
            if not len(near):
                raise InputError(
                    f"the take has no {pitch_name(pitch)} (pitch {pitch}) at {onset_s:g} seconds. "
                    "Use the onsets and pitches of its notes CSV."
                )
            # Of two notes in unison, a second row takes the second; otherwise the last row wins.
            taken = (hands[rows[near]] != NO_HAND) | (fingers[rows[near]] > 0)
            row = rows[near[np.lexsort((taken, apart_s[near].round(3)))[0]]]
            hands[row], fingers[row] = hand, finger
    return notes.with_columns(hand=hands, finger=fingers)
