"""A chord sheet: the chords in bars, and how to finger each."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.fingering.fretted.poses import Poser
from hands2midi.fingering.fretted.voicings import voicing
from hands2midi.listening.harmony import QUALITIES, ROOTS, Chord
from hands2midi.notation.options import Notation
from hands2midi.notes import RIGHT, Notes
from hands2midi.rhythm.timing import to_ticks
from hands2midi.sources import Source
from hands2midi.workflows.score.drafting import drafted

_BARS_TO_A_LINE = 4
# A strumming tempo is doubled or halved until it is nearest this.
_EASY_BPM = 100


def strummed(chords: Sequence[Chord], strums_s: Floats) -> Source:
    """Notes that stand for the strums, so that beats and bars are found as for any performance."""
    starts_s = np.array([chord.start_s for chord in chords])
    onset = np.union1d(
        strums_s.round(3),
        starts_s[[bool(c.quality) for c in chords]] if len(strums_s) else starts_s,
    )
    rows = []
    for on, off in zip(onset, [*onset[1:], chords[-1].end_s], strict=True):
        chord = chords[int(starts_s.searchsorted(on, side="right")) - 1]
        root, steps = (
            (ROOTS.index(chord.root), QUALITIES[chord.quality][1]) if chord.quality else (0, (0,))
        )
        pitches = [60 + (root + step) % 12 for step in steps]
        if on == chord.start_s:
            pitches.append(40 + (root - 4) % 12)
        rows += [(on, off, pitch) for pitch in pitches]
    return Source.of(Notes.of(*zip(*rows, strict=True), hand=RIGHT))


def at_strumming_tempo(notation: Notation, strums_s: Floats) -> Notation:
    """Unless told otherwise, count the strums, or every second or fourth, at an easy pace."""
    if notation.bpm is not None or len(strums_s) < 2:
        return notation
    bpm = 60 / float(np.median(np.diff(strums_s)))
    return replace(notation, bpm=bpm * 2.0 ** round(np.log2(_EASY_BPM / bpm)))


def chord_sheet(chords: Sequence[Chord], source: Source, poser: Poser, notation: Notation) -> bytes:
    """A chord is named where it starts and on each first beat; a dot is a further beat."""
    source = source.with_hands()
    timing = drafted(source, notation).timing
    starts_s = np.array([chord.start_s for chord in chords])
    starts = to_ticks(starts_s, source.notes.onset, timing.onset, timing.tick_s)
    bars = []
    for line, meter in ((bar.start, bar.meter) for bar in timing.bars):
        beats = np.arange(line, line + meter.length + 1, meter.beat) - meter.beat / 2
        edges, words = starts.searchsorted(beats).tolist(), list[str]()
        for first, stop in pairwise(edges):
            own = chords[first:stop] or (chords[max(first - 1, 0) : first] if not words else [])
            words.append("/".join(chord.symbol for chord in own) or ".")
        if line <= timing.onset.max():
            bars.append(" ".join(words))
    size = max(map(len, bars))
    rows = [bars[n : n + _BARS_TO_A_LINE] for n in range(0, len(bars), _BARS_TO_A_LINE)]
    bpm = 60 / timing.tick_s / timing.meter.beat
    heading = (notation.title, notation.composer, f"{timing.meter}, {bpm:.0f} beats a minute.")
    lines = [line for text in filter(None, heading) for line in textwrap.wrap(text, 80)]
    lines += ["", *("| " + " | ".join(bar.ljust(size) for bar in row) + " |" for row in rows), ""]
    capo = f", capo {poser.neck.capo}" if poser.neck.capo else ""
    lines.append(f"{poser.neck.name}{capo}, from the last string to string 1; x is not played.")
    used = {chord.symbol: chord for chord in chords if chord.quality}
    lines += [_shape(chord, poser) for chord in used.values()]
    return "\n".join([*lines, ""]).encode()


def _shape(chord: Chord, poser: Poser) -> str:
    found = voicing(ROOTS.index(chord.root), QUALITIES[chord.quality][1], poser)
    if found is None:
        return f"{chord.symbol}: no shape fits this hand."
    frets = " ".join("x" if fret < 0 else str(fret) for fret in found[0][::-1])
    fingers = " ".join(str(finger or "-") for finger in found[1][::-1])
    return f"{chord.symbol}: frets {frets}, fingers {fingers}"
