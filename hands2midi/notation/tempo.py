"""Tempo marks, rit., a tempo and fermatas, from the pace of each bar."""

from dataclasses import dataclass, field

import numpy as np

from hands2midi.arrays import Bools, Floats
from hands2midi.notation.model import Mark, Tempo
from hands2midi.notes import Notes
from hands2midi.rhythm.hints import Hints
from hands2midi.rhythm.timing import BarReading, Timing
from hands2midi.rhythm.vocabulary import Role
from hands2midi.smoothing import runs, steadiest

# A new mark must save this much in the logarithms of its bars' paces.
_NEW_TEMPO = 0.25
# It must save this many times the player's rubato besides, which is the usual change per bar.
_PER_RUBATO = 22.0
# A smaller change of pace is not worth a mark.
_LEAST_CHANGE = 0.04
# One odd bar, however odd, earns no mark.
_MOST_APART = 0.24
# But however free the playing, more bars than these at quite another pace pay for a mark.
_ENOUGH_BARS = 4
# Slowing by less than this, or than so many times the player's rubato, is a matter of taste.
_SLOWING = 0.14
_BEYOND_RUBATO = 3.5
# The bars in tempo between two rits. Of two that are nearer, only the greater is marked.
_IN_TEMPO = 6
# A fermata takes this many times its written length, and this much longer.
_HELD = 1.9
_HELD_S = 0.9
# There is at most one fermata to so many bars.
_BARS_TO_A_FERMATA = 8


@dataclass(slots=True)
class Pacing:
    """The tempo of each bar, the words that bend it, and the ticks of the chords that are held."""

    tempos: list[Tempo] = field(default_factory=list)
    words: list[Mark] = field(default_factory=list)
    fermatas: list[int] = field(default_factory=list)


def pacing(notes: Notes, timing: Timing, hints: Hints) -> Pacing:
    found = Pacing(fermatas=_fermatas(notes, timing))
    held = np.isin(np.arange(len(timing.bars)), timing.bar_of(np.array(found.fermatas, int)))
    beats = [hints.beat or bar.meter.beat for bar in timing.bars]
    # An odd bar keeps the beat of its neighbours.
    for index in range(1, len(beats)):
        if beats[index] not in beats[index + 1 : index + 2]:
            beats[index] = beats[index - 1]
    labels = np.array([bar.piece for bar in timing.bars]) + len(beats) * np.array(beats)
    for start, stop in runs(labels):
        _mark(timing.bars[start:stop], held[start:stop], beats[start], hints.bpm, found)
    return found


def in_turn(words: list[Mark]) -> list[Mark]:
    """Without an "a tempo" that has lost its rit."""
    before = ["", *(mark.text for mark in words)]
    return [mark for mark, last in zip(words, before, strict=False) if "rit." in (mark.text, last)]


def _mark(bars: list[BarReading], held: Bools, beat: int, bpm: float | None, found: Pacing) -> None:
    pace = np.log([bar.tick_s for bar in bars])
    if not held.all():
        pace = np.interp(np.arange(len(bars)), np.flatnonzero(~held), pace[~held])
    rubato = float(np.median(np.abs(np.diff(pace)))) if len(bars) > 1 else 0.0
    levels = np.unique(pace.round(2))
    price = _NEW_TEMPO + _PER_RUBATO * rubato
    apart = np.minimum(np.abs(pace[:, None] - levels), max(_MOST_APART, price / _ENOUGH_BARS))
    chosen = steadiest(apart, price)
    marked, slowing, marks = np.inf, np.zeros(len(bars)), []
    for start, stop in runs(chosen):
        usual = float(np.median(pace[start:stop]))
        # A stretch that only gets slower is the rit. of the tempo before it.
        sliding = stop - start <= 4 and start > 0 and (np.diff(pace[start - 1 : stop]) > 0.02).all()
        fresh = abs(usual - marked) > max(_LEAST_CHANGE, 3 * rubato) and not sliding
        marked = usual if fresh else marked
        measured = 60 / np.exp(marked) / beat
        near_given = bpm and (not start or abs(np.log(measured / bpm)) < _SLOWING)
        tempo = Tempo(beat, max(round(bpm if bpm and near_given else measured), 1))
        found.tempos += [tempo] * (stop - start)
        slowing[start:stop] = pace[start:stop] - marked
        if fresh:
            marks.append(start)
    slowing[marks] = 0
    # A last bar has no pace to speak of: its chord rings for as long as the player likes.
    slowing[-1] = slowing[-2] if len(bars) > 1 else 0
    for start, stop in _ritardandos(slowing, max(_SLOWING, _BEYOND_RUBATO * rubato)):
        found.words.append(Mark(bars[start].start, "words", "rit."))
        if stop < len(bars) and stop not in marks:
            found.words.append(Mark(bars[stop].start, "words", "a tempo"))


def _ritardandos(slowing: Floats, least: float) -> list[tuple[int, int]]:
    """The first bar and the end of each stretch that is slow enough, and far enough from others."""
    slow = [(a, b) for a, b in runs((slowing > least).astype(int)) if slowing[a] > least]
    kept: list[tuple[int, int]] = []
    for start, stop in sorted(slow, key=lambda run: -slowing[run[0] : run[1]].sum()):
        if all(start - b >= _IN_TEMPO or a - stop >= _IN_TEMPO for a, b in kept):
            kept.append((start, stop))
    return sorted(kept)


def _fermatas(notes: Notes, timing: Timing) -> list[int]:
    """A player who often stops is looking for the notes, so only the longest waits count."""
    if timing.opinions is None:
        return []
    main = timing.opinions["role"] == Role.MAIN
    ticks, first = np.unique(timing.onset[main], return_index=True)
    gaps_s, bar = np.diff(notes.onset[main][first]), timing.bar_of(ticks)
    written_s = np.diff(ticks) * _paces_around(timing)[bar[:-1]]
    piece = np.array([each.piece for each in timing.bars])[bar]
    held = (gaps_s > _HELD * written_s) & (gaps_s > written_s + _HELD_S) & (np.diff(piece) == 0)
    longest = np.argsort(written_s - gaps_s)
    most = 1 + len(timing.bars) // _BARS_TO_A_FERMATA
    return sorted(ticks[longest[held[longest]][:most]].tolist())


def _paces_around(timing: Timing) -> Floats:
    """For each bar the slower of the tempos before and after it, so that a change is no wait."""
    padded = np.pad([bar.tick_s for bar in timing.bars], 3, mode="reflect")
    medians: Floats = np.median(np.lib.stride_tricks.sliding_window_view(padded, 3), axis=1)
    before, after = medians[:-4], medians[4:]
    return np.maximum(before, after)
