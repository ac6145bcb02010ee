"""Tell hammer-ons and pull-offs: notes that the fretting hand sounds on a ringing string."""

import numpy as np

from hands2midi.fingering.grips import chord_numbers
from hands2midi.notes import Notes

HAMMER_ON = "hammer-on"
PULL_OFF = "pull-off"
# After this long, a string has too little left in it for a slur.
_LONGEST_S = 0.35
# A pluck stops the string for longer than this.
_GAP_S = 0.02
# What one hand spans without moving.
_WIDEST_FRETS = 5
# A slurred note has at most this share of the velocity of the one before.
_SOFTER = 0.85


def slurs(notes: Notes) -> dict[int, str]:
    """By the row of the later note, in placed notes that are sorted by onset.

    Each is a single note that follows another on its string without a gap, and is clearly softer.
    """
    chord = chord_numbers(notes)
    alone = np.bincount(chord)[chord] == 1
    a, b = notes[:-1], notes[1:]
    frets = b.fret - a.fret
    joined = (a.string == b.string) & (a.string > 0) & alone[:-1] & alone[1:]
    joined &= (frets != 0) & (a.finger != b.finger)
    joined &= (abs(frets) <= _WIDEST_FRETS) | (a.fret == 0) | (b.fret == 0)
    joined &= (b.onset - a.onset < _LONGEST_S) & (b.onset - a.offset < _GAP_S)
    joined &= b.velocity <= _SOFTER * a.velocity
    return {
        row + 1: HAMMER_ON if frets[row] > 0 else PULL_OFF
        for row in np.flatnonzero(joined).tolist()
    }
