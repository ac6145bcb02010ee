"""Join what the picture says of each finger with what one hand can play."""

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.fingering.grips import chord_numbers
from hands2midi.fingering.piano.costs import SPREAD_S
from hands2midi.fingering.piano.fingers import PianoLattice, learned_tables
from hands2midi.fingering.profile import Hand
from hands2midi.notes import LEFT, RIGHT, Notes

# Habit only breaks ties: some players use one finger for everything.
_HABIT = 0.08
# Where the picture gives a chord's fingers less than this on average, it has shown none of them.
_LEAST_CHANCE = 0.25


def with_seen_fingers(notes: Notes, keys: Notes, chances: Floats) -> Notes:
    """Add a finger and its confidence where one was seen. Fingers that the notes have are kept.

    `keys` are the notes as the camera sees them, and `chances` is shaped (note, hand, finger).
    """
    fingers, confidence = notes.finger.copy(), np.where(notes.finger, 1.0, np.nan)
    order = np.argsort(notes.onset, kind="stable")
    in_sight = np.ptp(chances, axis=(1, 2)) > 0
    for number, side in enumerate((LEFT, RIGHT)):
        if not len(rows := order[((notes.hand == side) & in_sight)[order]]):
            continue
        shares = chances[rows, number] / chances[rows, number].sum(axis=1, keepdims=True)
        own = keys[rows].with_columns(
            onset=notes.onset[rows], offset=notes.offset[rows], finger=notes.finger[rows]
        )
        lattice = PianoLattice(own, side, Hand(), seen=-np.log(shares + 1e-4), weight=_HABIT)
        found = lattice.priced(learned_tables()).fingers()
        share = np.where(found, shares[np.arange(len(rows)), found - 1], 0)
        chord = chord_numbers(own, within_s=SPREAD_S)
        shown = np.bincount(chord, share) >= _LEAST_CHANCE * np.bincount(chord)
        told = (own.finger == 0) & (found > 0) & shown[chord]
        fingers[rows[told]] = found[told]
        confidence[rows[told]] = (share * notes.confidence[rows])[told]
    return notes.with_columns(finger=fingers, finger_confidence=confidence)
