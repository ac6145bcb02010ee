"""Notes as a film or a lesson shows them: on its clock, coloured, labelled and lit."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hands2midi.arrays import Floats, Ints, Texts
from hands2midi.errors import InputError
from hands2midi.notation.model import Score
from hands2midi.notes import LEFT, NO_HAND, RIGHT, Notes
from hands2midi.vision.painting import Colour

type Labels = Literal["none", "fingers", "names"]
# Sky blue and amber stay apart in every kind of colour blindness.
COLOURS: dict[str, Colour] = {LEFT: (56, 160, 255), RIGHT: (255, 176, 48), NO_HAND: (200, 200, 210)}
# A staccato note stays lit this long, so that it is in more than one frame.
SHORTEST_S = 0.07
# The time constant of a key's light going out.
_RELEASE_S = 0.045
# That of a string that rings on under the pedal, and how bright it starts.
FADE_S = 0.7
_PEDALLED = 0.5
# Less light than this is not seen.
_DARK = 0.03
_PLAIN_NAMES = ("C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B")


@dataclass(frozen=True, slots=True)
class Playing:
    """`notes` are in order, and their pitches are keys. Each sounds until `damped_s`."""

    notes: Notes
    damped_s: Floats
    labels: Texts
    colours: dict[str, Colour]

    def lit(self, time_s: float) -> tuple[Ints, Floats]:
        """The rows that sound, and how brightly: 1 while the key is down."""
        notes = self.notes
        ended_s = self.damped_s + SHORTEST_S + 4 * _RELEASE_S
        rows = np.flatnonzero((notes.onset <= time_s + 1e-6) & (time_s < ended_s))
        up_s = (time_s - np.maximum(notes.offset[rows], notes.onset[rows] + SHORTEST_S)).clip(0)
        damped_s = (time_s - self.damped_s[rows]).clip(0)
        ringing = _PEDALLED * np.exp(-up_s / FADE_S - damped_s / _RELEASE_S)
        level = np.maximum(np.exp(-up_s / _RELEASE_S), ringing)
        return rows[level > _DARK], level[level > _DARK]


def check_labels(labels: str) -> None:
    if labels not in ("none", "fingers", "names"):
        raise InputError(f"Labels cannot be {labels!r}. Choose none, fingers or names.")


def label_texts(notes: Notes, labels: Labels, spelled: dict[int, tuple[int, str]]) -> Texts:
    """A name is `spelled` as the score has it, unless the key is another than the one written."""
    texts = [""] * len(notes)
    if labels == "fingers":
        texts = [str(finger or "") for finger in notes.finger.tolist()]
    for row, pitch in enumerate(notes.pitch.tolist() if labels == "names" else ()):
        written, name = spelled.get(row, (pitch + 1, ""))
        texts[row] = _PLAIN_NAMES[pitch % 12] if (written - pitch) % 12 else name
    return np.array(texts)


def spellings(score: Score, rows: Ints) -> dict[int, tuple[int, str]]:
    """The written pitch and the name of the notes, which are `rows` in the score's order."""
    items = (item for bar in score.bars for measure in bar.measures for item in measure.items())
    found = {}
    for item in items:
        for head in (*item.heads, *item.graces, *(item.sign.played if item.sign else ())):
            sign = ("♯" if head.alter > 0 else "♭") * abs(round(head.alter))
            found[int(rows[head.row])] = head.pitch, head.letter + sign
    return found
