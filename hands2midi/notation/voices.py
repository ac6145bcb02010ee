"""Write a staff's notes as chords with lengths, in two voices where one is held beside others."""

from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from hands2midi.arrays import Ints
from hands2midi.midi.ringing import heard_pedal_s
from hands2midi.notation.chords import Chord, chord_of
from hands2midi.notation.draft import Draft
from hands2midi.notation.exact_lengths import exact_stops
from hands2midi.notation.lengths import played_stops
from hands2midi.notation.model import Staff
from hands2midi.notation.options import Notation, hints_of
from hands2midi.notation.ornaments import fold_counted_mordents, fold_counted_trills, write_out
from hands2midi.notation.tremolos import with_tremolos
from hands2midi.notation.tuplets import Tuplets, round_stray_thirds
from hands2midi.rhythm.vocabulary import Role
from hands2midi.smoothing import runs

# How many semitones nearer a voice must be to outweigh one nat of the model's opinion.
_SEMITONES_A_NAT = 2.0


class Voices(NamedTuple):
    """Where one voice will do, it is the upper."""

    upper: list[Chord]
    lower: list[Chord]


def voices_of(source: Draft, rows: Ints, staff: Staff, notation: Notation) -> Voices:
    """Tablature has one voice. It and the staff above it show every note, and no five or seven."""
    notes, timing, shortest = source.notes, source.timing, hints_of(notation).shortest
    if not len(rows):
        return Voices([], [])
    fretted, count = bool(notes.string.any()), 1 if staff.tuning else 2
    signs = notation.ornaments == "signs" and not fretted and timing.opinions is not None
    onset = timing.onset.copy()
    role = (
        np.full(len(notes), Role.MAIN)
        if timing.opinions is None
        else timing.opinions["role"].copy()
    )
    rows = rows[np.argsort(onset[rows], kind="stable")]
    if signs:
        fold_counted_trills(notes, rows, onset, role)
        fold_counted_mordents(notes, rows, onset, role)
    else:
        write_out(notes, rows, onset, role, shortest or 0)
    if not timing.exact:
        round_stray_thirds(timing, rows, onset)
    tuplets = Tuplets(timing, rows, onset, allowed=not fretted)
    moments = groupby(sorted(rows.tolist(), key=lambda r: (onset[r], r)), key=onset.__getitem__)
    chords = [chord_of(notes, role, list(own), int(tick), signs=signs) for tick, own in moments]
    if timing.exact or timing.opinions is None:
        stops = exact_stops(chords, timing, voices=count)
    else:
        stops = played_stops(
            chords,
            source,
            timing.opinions,
            tuplets,
            voices=count,
            shortest=shortest,
            ringing=bool(len(heard_pedal_s(notes))),
        )

    voices = Voices([], [])
    lines = timing.bar_lines[timing.bar_of(np.array([chord.start for chord in chords]))].tolist()
    two_voiced = (
        _two_voiced(chords, stops, lines) if staff.clefs[0] == "G" and not timing.exact else set()
    )
    for index, (chord, own) in enumerate(zip(chords, stops, strict=True)):
        for place, row in enumerate(chord.rows):
            wanted = chord.start + source.lengths[row] if row in source.lengths else own[place]
            own[place] = tuplets.end_near(chord.start, wanted)
        parts = _parted(chord, own, source)
        if len(parts) == 1 and lines[index] in two_voiced and not fretted:
            parts = _with_the_tune_apart(parts[0], source)
        following = chords[index + 1] if index + 1 < len(chords) else None
        chosen = _voices_for(parts, following, voices, lines[index], source)
        for voice, part in zip(chosen, parts, strict=True):
            if voice and voice[-1].stop > part.start:
                voice[-1].stop = part.start
            voice.append(part)
    voices = _higher_on_top(voices, source)
    return Voices(*(with_tremolos(voice, notes, timing) for voice in voices)) if signs else voices


def _two_voiced(chords: list[Chord], stops: list[list[int]], lines: list[int]) -> set[int]:
    """The bar lines of the bars in which a tune is held over other notes."""
    return {
        line
        for (_, following), own, line in zip(pairwise(chords), stops, lines, strict=False)
        if len(own) > 1 and own[-1] > following.start >= own[0]
    }


def _with_the_tune_apart(chord: Chord, source: Draft) -> list[Chord]:
    """Where a tune has its own voice, it keeps it when it moves with the notes under it."""
    velocity = source.notes.velocity[chord.rows]
    said = any(row in source.lower_voice or row in source.lengths for row in chord.rows)
    if (
        len(chord.rows) < 2
        or said
        or chord.figure
        or chord.rolled
        or velocity[-1] < velocity[:-1].max()
    ):
        return [chord]
    return [replace(chord, rows=chord.rows[-1:]), replace(chord, rows=chord.rows[:-1], graces=[])]


def _higher_on_top(voices: Voices, source: Draft) -> Voices:
    """Exchange the voices wherever they overlap the wrong way round, unless the user set them."""
    if not voices.lower:
        return voices
    pitch, sorted_out = source.notes.pitch.tolist(), Voices([], [])
    sided = [(chord, side) for side, voice in enumerate(voices) for chord in voice]
    sided.sort(key=lambda each: each[0].start)
    sounding = np.maximum.accumulate([chord.stop for chord, _ in sided])
    apart = [chord.start >= stop for (chord, _), stop in zip(sided[1:], sounding, strict=False)]
    for start, stop in runs(np.cumsum([0, *apart])):
        rows = [[r for c, s in sided[start:stop] if s == side for r in c.rows] for side in (0, 1)]
        said = any(row in source.lower_voice for row in (*rows[0], *rows[1]))
        upper, lower = (sum(pitch[row] for row in own) / max(len(own), 1) for own in rows)
        swap = bool(rows[0]) and lower > upper and not said
        for chord, side in sided[start:stop]:
            sorted_out[side ^ swap].append(chord)
    return sorted_out


def _parted(chord: Chord, stops: list[int], source: Draft) -> list[Chord]:
    """The chord with its length, or its two voices' parts from the top down."""
    said = [place for place, row in enumerate(chord.rows) if row in source.lengths]
    sides = [source.lower_voice.get(row) for row in chord.rows]
    if len(set(sides)) > 1:
        low = [side is True if True in sides else side is None for side in sides]
    else:
        # Notes of a third length join those that do not end with the one that was set, or the bass.
        ruling = stops[said[0]] if said else stops[0]
        first = next((n for n, stop in enumerate(stops) if stop != ruling), len(stops))
        with_ruling = [stop == ruling and (bool(said) or n < first) for n, stop in enumerate(stops)]
        low = [same == with_ruling[0] for same in with_ruling]
    parts = []
    for side in (False, True):
        if places := [place for place, is_low in enumerate(low) if is_low == side]:
            rows, deciding = [chord.rows[n] for n in places], [n for n in said if n in places]
            figure = chord.figure if chord.figure and chord.figure.main in rows else None
            stop = stops[(deciding or places)[-1]]
            parts.append(replace(chord, rows=rows, graces=[], stop=stop, figure=figure))
    parts[0].graces = chord.graces
    return parts


def _voices_for(
    parts: list[Chord], following: Chord | None, voices: Voices, line: int, source: Draft
) -> list[list[Chord]]:
    if len(parts) == 2:
        return list(voices)
    chord, pitch, opinions = parts[0], source.notes.pitch, source.timing.opinions
    row = chord.rows[0]
    busy = [bool(voice) and voice[-1].stop > chord.start for voice in voices]
    if row in source.lower_voice:
        goes_low = source.lower_voice[row]
    elif not any(busy) and following and following.start < chord.stop:
        goes_low = pitch[row] < pitch[following.rows[-1]]
    elif all(busy) or (not any(busy) and all(voices) and voices.lower[-1].stop > line):
        above, below = (abs(pitch[voice[-1].rows[0]] - pitch[row]) for voice in voices)
        lean = 0 if opinions is None else opinions["voice"][row, 1] - opinions["voice"][row, 0]
        goes_low = above - below + _SEMITONES_A_NAT * lean > 0
    else:
        goes_low = busy[0]
    return [voices.lower if goes_low else voices.upper]
