"""Match a user's corrected rows to the notes of a performance."""

import numpy as np

from hands2midi.arrays import Texts
from hands2midi.errors import InputError
from hands2midi.notes import NO_HAND, Notes, pitch_name

# Room for times that a spreadsheet has rounded to two decimals, or a user typed.
_SAME_ONSET_S = 0.05


def fixed_hands(notes: Notes, corrections: Notes) -> Texts:
    """Return the hand that the user gave each note, or a blank; a stray row is an error."""
    fixed = np.full(len(notes), NO_HAND, "U1")
    corrections = corrections[corrections.hand != NO_HAND]
    for pitch in np.unique(corrections.pitch).tolist():
        rows, own = np.flatnonzero(notes.pitch == pitch), corrections[corrections.pitch == pitch]
        for onset_s, hand in zip(own.onset.tolist(), own.hand.tolist(), strict=True):
            apart_s = np.abs(notes.onset[rows] - onset_s)
            near = np.flatnonzero(apart_s <= _SAME_ONSET_S)
            if not len(near):
                raise InputError(
                    f"the take has no {pitch_name(pitch)} (pitch {pitch}) at {onset_s:g} seconds. "
                    "Use the onsets and pitches of its notes CSV."
                )
            # Of two notes in unison, a second row takes the second; otherwise the last row wins.
            taken = fixed[rows[near]] != NO_HAND
            fixed[rows[near[np.lexsort((taken, apart_s[near].round(3)))[0]]]] = hand
    return fixed
