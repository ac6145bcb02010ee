"""The lines that the page shows, at once after an edit.

How a bar is written depends a little on the whole take, since music that returns is written alike.
So an edit's own bars are notated from their neighbourhood, and stand among those of the last whole
layout until the next is ready.
"""

import hashlib
from dataclasses import dataclass, field, replace

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.midi.performance import performance_of
from hands2midi.notation.edits import OF_TIME, Edit
from hands2midi.notation.model import Score
from hands2midi.notes import SAME_ONSET_S
from hands2midi.sources import Source
from hands2midi.studio.takes.layout import Layout, looked_up, written_columns
from hands2midi.studio.takes.lines import LoneBar, frozen_bars, line_svg
from hands2midi.studio.takes.state import PITCHES, State
from hands2midi.workflows.score.cleaning import deletions
from hands2midi.workflows.score.drafting import notated
from hands2midi.workflows.score.reader import Edited

# The bars on either side that are notated with those that are wanted.
_MARGIN = 1


@dataclass(frozen=True, slots=True)
class Passage:
    """Some bars that were notated alone, from the bar at index `first`."""

    first: int
    blank: Score
    bars: list[bytes]
    written: dict[str, Ints]


@dataclass(frozen=True)
class Sheet:
    """`layout` is the latest that there is. The sheet is `settled` if it is that of this state."""

    state: State
    layout: Layout | None
    settled: bool
    pedal_s: Floats
    _passages: dict[tuple[int, int], Passage] = field(default_factory=dict)

    @property
    def slips(self) -> Bools:
        """Which notes Clean leaves off. One that has been edited is wanted."""
        slips = np.isin(self.state.ids, self.layout.slips if self.layout else [])
        if not self.settled:
            slips[list(self.state.performed.edited)] = False
        return slips

    def _is_stale(self, index: int) -> bool:
        """Whether the layout lacks this bar as it is now. A note's length depends on the next."""
        if self.settled or self.layout is None:
            return not self.settled
        around = slice(max(index - 1, 0), index + 2)
        same = self.layout.fingerprints[around] == self.state.fingerprints[around]
        return not same or index >= len(self.layout.bars)

    def _span(self, first: int, stop: int) -> range:
        """The bars of a line and one on either side. The last line has any that only ring on."""
        count = len(self.state.numbers)
        ringing = len(self.layout.bars) if self.layout and self.settled else count
        return range(max(first - 1, 0), stop + 1 if stop < count else max(ringing, count))

    def key(self, first: int, stop: int, width: int) -> str:
        """The same for as long as what is `drawn` looks the same."""
        if self.state.in_pages:
            return hashlib.sha256(self.drawn(first, stop, width).encode()).hexdigest()[:16]
        digest = hashlib.sha256(repr((first, stop, width)).encode())
        if self.layout and self.layout.blank:
            digest.update(repr(self.layout.blank).encode())
        for index in self._span(first, stop):
            if self.layout is None or self._is_stale(index):
                around = self.state.fingerprints[max(index - 1, 0) : index + 2]
                digest.update(repr((around, self.state.notation)).encode())
            else:
                digest.update(b"".join(self.layout.bars[index : index + 1]))
        return digest.hexdigest()[:16]

    def drawn(self, first: int, stop: int, width: int) -> str:
        """The SVG of the bars from index `first` up to `stop`; or, in pages, of page `first`."""
        if self.state.in_pages:
            return "".join(self.layout.pages[first : first + 1]) if self.layout else ""
        return self._line(first, stop, width) if first < len(self.state.numbers) else ""

    def _line(self, first: int, stop: int, width: int) -> str:
        span, layout = self._span(first, stop), self.layout
        old = [LoneBar.thawed(bar) for bar in layout.bars[span.start : span.stop]] if layout else []
        blank, lone = layout.blank if layout else None, old
        if stale := [index for index in span if self._is_stale(index)]:
            fits = len(old) == len(span) and all(map(self._has_its_bar, old, span, strict=True))
            stale = stale if fits else list(span)
            passage = self.passage(stale[0], stale[-1] + 1)
            new = dict(enumerate(passage.bars, passage.first))
            fresh = {index: LoneBar.thawed(new[index]) for index in stale if index in new}
            blank, lone = passage.blank, list(fresh.values())
            if fits:
                lone = [_grafted(own, fresh.get(n)) for n, own in zip(span, old, strict=True)]
        if blank is None or len(lone) <= first - span.start:
            return ""
        after = stop < len(self.state.numbers) and len(lone) == len(span)
        return line_svg(blank, lone, before=first > 0, after=after, width=width)

    def _has_its_bar(self, old: LoneBar, index: int) -> bool:
        """Whether a bar of the layout still has its place and its meter."""
        now = self.state.read.timing.bars[index]
        was = old.bar.start + old.bar.length, old.bar.meter, old.number
        return was == (now.start + now.meter.length, now.meter, self.state.numbers[index])

    def passage(self, first: int, stop: int) -> Passage:
        """At least these bars, notated from their own notes and those of a few around them."""
        if (first, stop) not in self._passages:
            self._passages[first, stop] = self._notated(first, stop)
        return self._passages[first, stop]

    def _notated(self, first: int, stop: int) -> Passage:
        state, timing, performed = self.state, self.state.read.timing, self.state.performed
        slips = self.slips
        shown = ~performed.deleted & ~slips & (performed.rows >= state.started)
        struck = np.unique(state.bar[shown] if shown.any() else state.bar[-1:])
        # A passage needs a note at either end, or its empty bars would be dropped.
        low = int(struck[struck <= first - _MARGIN].max(initial=0))
        high = int(struck[struck >= stop - 1 + _MARGIN].min(initial=len(timing.bars) - 1)) + 1
        within = (state.bar >= low) & (state.bar < high) & (performed.rows >= state.started)
        rows = np.unique(performed.rows[within])
        notes = state.source.notes[rows]
        if self.layout and state.view["show"] == "fingered":
            suggested = looked_up(self.layout.written, "finger", PITCHES * rows + notes.pitch, 0)
            notes = notes.with_columns(finger=np.where(notes.finger, notes.finger, suggested))
        start_s, end_s = notes.onset[0] - SAME_ONSET_S, notes.onset[-1] + SAME_ONSET_S
        pedal_s = self.pedal_s[(self.pedal_s[:, 1] > start_s) & (self.pedal_s[:, 0] < end_s)]
        source = Source(notes, np.arange(len(notes)), performance_of(notes, pedal_s))

        own = [e for e in state.read.edits if e.kind not in OF_TIME and start_s < e.onset_s < end_s]
        left_off = deletions(performed.notes[within & slips])
        edits = [*self._keys(rows, start_s), *left_off, *own]
        local = replace(timing[rows - state.started], bars=timing.bars[low:high])
        pickup = "0" if low else state.notation.pickup
        notation = replace(state.notation, clean=False, pickup=pickup)
        page = notated(source, notation, Edited(local, edits, [], []), in_stages=False)
        ids = PITCHES * rows[page.made.rows] + page.made.names
        count, number = len(page.score.bars), state.numbers[0] + low
        score = replace(page.score, numbers=tuple(range(number, number + count)))
        written = written_columns(page, ids)
        return Passage(low, replace(score, bars=[], spans={}), frozen_bars(score, ids), written)

    def _keys(self, rows: Ints, start_s: float) -> list[Edit]:
        """The keys of the whole, which a few bars would not tell; and one that was set since."""
        state, edits = self.state, list[Edit]()
        keys = self.layout.keys if self.layout else []
        bars = state.read.timing.bar_of(state.read.timing.onset[rows - state.started])
        for onset_s, bar in zip(state.source.notes.onset[rows].tolist(), bars, strict=True):
            if bar < len(keys) and (not edits or edits[-1].value != keys[bar]):
                edits.append(Edit("key", onset_s, 0, keys[bar]))
        said = state.key_edit_at(start_s)
        return [said] if said and (not self.layout or said not in self.layout.edits) else edits


def _grafted(old: LoneBar, new: LoneBar | None) -> LoneBar:
    """The new notes and key, under the clefs, dynamics and pedal that the whole gave the bar."""
    if new is not None and new.bar.length == old.bar.length:
        old.bar.key = new.bar.key
        for measure, fresh in zip(old.bar.measures, new.bar.measures, strict=True):
            measure.voices = fresh.voices
    return old
