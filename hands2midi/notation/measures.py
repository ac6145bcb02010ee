"""Fill bars with a staff's voices: values, ties, rests, beams and accidentals."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise

from hands2midi.notation.chords import Chord
from hands2midi.notation.keys import named
from hands2midi.notation.model import TUPLETS, Bar, Head, Item, Measure, Sign
from hands2midi.notation.values import pieces, tuplet_pieces, tuplet_spans
from hands2midi.rhythm.meter import EIGHTH, QUARTER, dotted


def fill(bars: list[Bar], voices: tuple[list[Chord], list[Chord]], heads: list[Head]) -> None:
    """Add a measure to every bar."""
    starts = [bar.start for bar in bars]
    sounding: list[tuple[list[Chord], list[Chord]]] = [([], []) for _ in bars]
    for number, voice in enumerate(voices):
        for chord in voice:
            first, last = (bisect_right(starts, t) - 1 for t in (chord.start, chord.stop - 1))
            for index in range(first, last + 1):
                sounding[index][number].append(chord)
    for bar, (upper, lower) in zip(bars, sounding, strict=True):
        written = [
            list(_items(bar, chords, heads)) for chords in ([upper, lower] if lower else [upper])
        ]
        if lower:
            _hide_needless_rests(*written)
        for items in written:
            _beam(bar, items)
        bar.measures.append(Measure(written))


def _items(bar: Bar, chords: list[Chord], heads: list[Head]) -> Iterator[Item]:
    if not chords and not bar.lead:
        yield Item(bar.start, bar.length, 4 * QUARTER, fills_bar=True)
        return
    line, end = bar.start - bar.lead, bar.meter.length
    cuts = {bar.lead, end} | {
        min(max(tick - line, bar.lead), end) for c in chords for tick in (c.start, c.stop)
    }
    spans = tuplet_spans(cuts, bar.meter, sixes=not any(head.string for head in heads[:1]))
    levels, following = tuple(bar.meter.levels), 0
    for start, stop in pairwise(sorted(cuts.union(*(span[:2] for span in spans)))):
        while following < len(chords) and chords[following].stop - line <= start:
            following += 1
        chord = next(
            (c for c in chords[following : following + 1] if c.start - line <= start), None
        )
        span = next((span for span in spans if span.start <= start < span.stop), None)
        if chord and chord.tremolo:
            item = Item(line + start, stop - start, *(dotted(2 * (stop - start)) or (0, 0)))
            _sound(item, chord, heads)
            yield item
            continue
        if span:
            values = tuplet_pieces(start, stop, span, rest=not chord)
        else:
            values = pieces(start, stop, levels, rest=not chord)
        for written in values:
            length = written * TUPLETS[span.parts] // span.parts if span else written
            item = Item(line + start, length, *(dotted(written) or (written, 0)))
            if span:
                item.tuplet, item.opens_tuplet = span.parts, start == span.start
                item.closes_tuplet = start + length == span.stop
            if chord:
                _sound(item, chord, heads)
            yield item
            start += length


def _sound(item: Item, chord: Chord, heads: list[Head]) -> None:
    first, last = item.start == chord.start, item.start + item.length == chord.stop
    for head in (heads[row] for row in chord.rows):
        piece = replace(head, tied_from=not first, tied_on=not last)
        if not first:
            piece.finger, piece.technique, piece.tapped, piece.glides_from = 0, "", False, None
            piece.slurred_from = ""
        if not last:
            piece.glides_to, piece.slurred_on = None, ""
        item.heads.append(piece)
    if first:
        item.graces = [replace(heads[row]) for row in chord.graces]
        item.rolled, item.staccato = chord.rolled, chord.staccato and last
        item.accent = chord.accent
        item.tremolo, item.tremolo_beams = chord.tremolo, chord.tremolo_beams
        if figure := chord.figure:
            played = [heads[row] for row in figure.rows]
            item.sign = Sign(figure.name, heads[figure.main].pitch, played)
    item.fermata = chord.fermata and last
    if first if chord.slur == "start" else last:
        item.slur = chord.slur


def _hide_needless_rests(upper: list[Item], lower: list[Item]) -> None:
    """A voice's rest is printed only while the other holds a note and it is about to enter."""
    for voice, other in ((upper, lower), (lower, upper)):
        for index, item in enumerate(voice):
            if item.heads or item.tuplet:
                continue
            stop = item.start + item.length
            beside = [o for o in other if o.start < stop and o.start + o.length > item.start]
            entering = any(later.heads for later in voice[index + 1 : index + 2])
            under_a_held_note = (
                len(beside) == 1 and beside[0].heads and beside[0].length > item.length
            )
            covered = all(o.heads for o in beside)
            item.hidden = (covered or voice is lower) and not (entering and under_a_held_note)


def _beam(bar: Bar, items: list[Item]) -> None:
    """Beam by the beat; plain eighths go by the half bar in 4/4 and by the bar in 3/4."""
    meter, line = bar.meter, bar.start - bar.lead
    beat = meter.beat if meter.compound or meter.unit == 4 else QUARTER
    wide = meter.length if str(meter) == "3/4" else 2 * QUARTER
    wide = beat if meter.length % wide or meter.compound else wide
    for _, members in groupby(items, key=lambda item: (item.start - line) // wide):
        group = list(members)
        even = len(group) * EIGHTH == wide and all(
            i.heads and i.value == i.length == EIGHTH for i in group
        )
        size = wide if even else beat
        for (_, flagged), run in groupby(
            group,
            key=lambda i: (
                (i.start - line) // size,
                bool(i.heads) and i.value < QUARTER and not i.tremolo,
            ),
        ):
            if flagged and len(beamed := list(run)) > 1:
                _join(beamed)


def _join(items: list[Item]) -> None:
    flags = [0, *((QUARTER // item.value).bit_length() - 1 for item in items), 0]
    for index, item in enumerate(items, start=1):
        lone = "forward hook" if index == 1 else "backward hook"
        item.beams = tuple(
            (lone, "begin", "end", "continue")[2 * (flags[index - 1] > n) + (flags[index + 1] > n)]
            for n in range(flags[index])
        )


def signature_alters(fifths: int) -> dict[str, int]:
    """The sharps that a key signature gives each letter."""
    return dict(named(place) for place in range(fifths - 1, fifths + 6))


def mark_accidentals(bars: list[Bar], staff: int) -> None:
    """An accidental lasts for its bar and octave; the next bar gets a reminder."""
    before: dict[int, float] = {}
    for bar in bars:
        usual, current = signature_alters(bar.key.fifths), dict[int, float]()
        for item in sorted(bar.measures[staff].items(), key=lambda item: item.start):
            for head in (*item.graces, *item.heads):
                if not head.tied_from:
                    expected = current.get(head.degree, usual[head.letter])
                    recalled = current.get(head.degree, before.get(head.degree, expected))
                    head.shows_accidental = head.alter != expected or head.alter != recalled
                    current[head.degree] = head.alter
        before = current
