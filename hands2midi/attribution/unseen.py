"""What the rest of the picture says of notes that it does not show."""

import numpy as np

from hands2midi.arrays import Bools, Floats
from hands2midi.attribution.returns import over_returns
from hands2midi.notes import Notes

# A passage is what lies within this time of a note.
_PASSAGE_S = 15.0
# In semitones: two notes that are further apart than a tenth, and come together, need two hands.
_TENTH = 16
_TOGETHER_S = 0.15
# So many notes before a note may come together with it.
_LOOK_BACK = 4
# A hand plays alone if it is seen this often in a passage, and the other never.
_FEWEST = 3
# In a rest this long, the other hand may take over.
_REST_S = 0.8
# A lone hand's log-odds settle a line that roams, but not what is plainly the other's music.
_LONE_ODDS = 3.0
# The log-odds that a note takes from returns of it that were seen.
_RETURN_ODDS = 6.0
# So much of a return is needed for half of those odds.
_RETURN_DOUBT = 0.2


def _in_passage(onset_s: Floats, counted: Bools) -> Floats:
    ends_s = onset_s - _PASSAGE_S, onset_s + _PASSAGE_S
    before, after = np.sort(onset_s[counted]).searchsorted(ends_s)
    return np.asarray(after - before)


def _needs_two_hands(notes: Notes) -> Bools:
    apart = np.zeros(len(notes), bool)
    for back in range(1, _LOOK_BACK + 1):
        together = notes.onset[back:] - notes.onset[:-back] < _TOGETHER_S
        apart[back:] |= together & (np.abs(notes.pitch[back:] - notes.pitch[:-back]) > _TENTH)
    return _in_passage(notes.onset, apart) > 0


def unseen_odds(notes: Notes, seen: Floats) -> Floats:
    """Log-odds of the right hand; `notes` are in playing order.

    `seen` is 1 where the picture clearly shows the right hand, -1 for the left, and else 0. Music
    for two hands is shared out as it was when it was seen. A single line may be practised by each
    hand in turn, so it stays with the hand that plays about then.
    """
    if not seen.any():
        return np.zeros(len(notes))
    returned = over_returns(notes, seen, known=np.abs(seen), doubt=_RETURN_DOUBT)
    rests = np.append(False, notes.onset[1:] - np.maximum.accumulate(notes.offset)[:-1] > _REST_S)
    # On this clock, no passage reaches across a rest.
    parted_s = notes.onset + _PASSAGE_S * np.cumsum(rests)
    left, right = (_in_passage(parted_s, seen == side) for side in (-1, 1))
    lone = np.sign(right - left) * (np.minimum(left, right) == 0) * (left + right >= _FEWEST)
    return np.where(_needs_two_hands(notes), _RETURN_ODDS * returned, _LONE_ODDS * lone)
