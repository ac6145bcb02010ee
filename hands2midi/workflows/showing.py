"""What `film` and `animate` both show of the notes: their pedal, their labels and their score."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.midi.parts import sustain_s
from hands2midi.midi.ringing import heard_pedal_s, sounding_until_s
from hands2midi.notation.options import Notation
from hands2midi.notes import LEFT, RIGHT, Notes
from hands2midi.rendering.playing import Labels, Playing, label_texts, spellings
from hands2midi.rendering.score_strip import ScoreStrip
from hands2midi.sources import Source
from hands2midi.vision.painting import Colour
from hands2midi.workflows.score.drafting import Page, piano_score

# Notes of one hand that are struck within this time are one chord.
_CHORD_S = 0.08


@dataclass(frozen=True, slots=True)
class Showing:
    """`playing` has the `rows` of a source whose notes are struck at `onset_s` of the film."""

    playing: Playing
    rows: Ints
    onset_s: Floats
    page: Page | None

    @classmethod
    def of(
        cls,
        source: Source,
        rows: Ints,
        *,
        clock: Callable[[Floats], Floats],
        keys: Ints,
        labels: Labels,
        colours: dict[str, Colour],
        notation: Notation,
        score: bool,
    ) -> Self:
        """`clock` turns the source's seconds into the film's. Each note lands on one of `keys`."""
        page = None
        if score or labels == "names":
            # The strip only runs forward, and every sign above or below it makes its notes smaller.
            plain = replace(notation, repeats=False, chords=False, fingers="none")
            page = piano_score(source.with_hands(), plain)
        notes, damped_s = _pedalled(source)
        notes = notes.with_columns(onset=clock(notes.onset), offset=clock(notes.offset), pitch=keys)
        texts = label_texts(notes, labels, spellings(page.score, page.made.rows) if page else {})
        playing = Playing(notes[rows], clock(damped_s)[rows], texts[rows], colours)
        return cls(playing, rows, notes.onset, page if score else None)

    @property
    def remarks(self) -> list[str]:
        return self.page.remarks if self.page else []

    @property
    def warnings(self) -> list[str]:
        return self.page.warnings if self.page else []

    def strip(self, size: tuple[int, int]) -> ScoreStrip | None:
        if self.page is None:
            return None
        shown, written = np.full(len(self.onset_s), -1), self.page.made.rows
        shown[self.rows] = np.arange(len(self.rows))
        onset_s = self.onset_s[written]
        return ScoreStrip(self.page.score, shown[written], onset_s, self.playing, size)


def _pedalled(source: Source) -> tuple[Notes, Floats]:
    """The notes for as long as their keys are down, and when each is damped."""
    notes = source.notes
    pedal_s = sustain_s(source.performance) if source.performance else np.zeros((0, 2))
    damped_s = sounding_until_s(notes, pedal_s)
    if not len(heard_s := heard_pedal_s(notes)):
        return notes, damped_s
    # A transcriber's notes last until the dampers fall. The hand left them for its next ones.
    press = (heard_s[:, 0].searchsorted(notes.offset) - 1).clip(0)
    rung = (heard_s[press, 0] < notes.offset) & (notes.offset <= heard_s[press, 1])
    let_go_s = notes.offset.copy()
    for own in (notes.hand == LEFT, notes.hand == RIGHT):
        onset_s = notes.onset[own]
        let_go_s[own] = np.append(onset_s, np.inf)[onset_s.searchsorted(onset_s + _CHORD_S)]
    offset_s = np.where(rung, np.minimum(let_go_s, notes.offset), notes.offset)
    return notes.with_columns(offset=offset_s), damped_s
