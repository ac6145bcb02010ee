"""The hands that a MIDI file gives away, by its track names or by having two parts."""

import re

import numpy as np

from hands2midi.arrays import Texts
from hands2midi.midi.parts import Part
from hands2midi.notes import LEFT, NO_HAND, RIGHT, Notes

_NAMED = {
    RIGHT: re.compile(r"\b(right|r\.?h|rechte?|rechts|droite|destra|derecha|upper|treble)\b", re.I),
    LEFT: re.compile(r"\b(left|l\.?h|linke|links|gauche|sinistra|izquierda|lower)\b", re.I),
}
_UNASSIGNED_CHANNEL = 15
# The first of two nameless parts is the right hand's, unless it lies this much lower.
_CLEARLY_LOWER = 5


def named_hand(part: Part) -> str:
    """The hand in a part's name, if there is just one."""
    sides = [hand for hand, words in _NAMED.items() if words.search(part.name.replace("_", " "))]
    return sides[0] if len(sides) == 1 else NO_HAND


def stated_hands(notes: Notes, parts: list[Part]) -> Texts:
    """A hand or a blank for each note, given the parts that the keyboard player has."""
    hands = np.full(len(notes), NO_HAND, "U1")
    for part in parts:
        hands[part.rows] = named_hand(part)
    pair = [part.rows for part in parts if part.channel != _UNASSIGNED_CHANNEL]
    if (hands == NO_HAND).all() and len(pair) == 2:
        first, second = (notes[rows] for rows in pair)
        # Parts that follow one another are sections, not hands.
        if first.onset.min() < second.offset.max() and second.onset.min() < first.offset.max():
            swapped = first.pitch.mean() < second.pitch.mean() - _CLEARLY_LOWER
            hands[pair[0]], hands[pair[1]] = (LEFT, RIGHT) if swapped else (RIGHT, LEFT)
    return hands
