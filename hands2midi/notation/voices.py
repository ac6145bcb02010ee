"""Give one staff's notes their lengths, and a second voice where one is held beside others."""

from itertools import groupby

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.notation.chords import Chord, chord_of
from hands2midi.notation.lengths import Lengths, full_releases
from hands2midi.notes import Notes
from hands2midi.rhythm.meter import EIGHTH, QUARTER
from hands2midi.rhythm.timing import Timing

# Legato overlaps the next note a little. A note that is meant to be held outlasts it.
_HELD_OVER_S, _HELD_OVER_SHARE = 0.2, 0.8
_STACCATO_S, _STACCATO_SHARE, _STACCATO_ROOM_S = 0.17, 0.42, 0.2
_LOOK_AHEAD = 48


class Voicer:
    """`damped` is the tick at which each note stops sounding, pedal included."""

    def __init__(self, notes: Notes, timing: Timing, damped: Floats, *, voices: int = 2) -> None:
        self._notes, self._timing, self._voices = notes, timing, voices
        self._lengths = Lengths(timing)
        self._release = (full_releases(timing) if timing.exact else timing.release).tolist()
        self._damped = damped.tolist()
        self._pitch = notes.pitch.tolist()

    def voices(self, rows: Ints) -> tuple[list[Chord], list[Chord]]:
        """The upper and the lower voice. Where one will do, it is the upper."""
        onset = self._timing.onset.tolist()
        groups = groupby(rows.tolist(), key=onset.__getitem__)
        chords = [chord_of(self._notes, list(group), tick) for tick, group in groups]
        bars = self._timing.bar_of(np.array([chord.start for chord in chords], int)).tolist()
        lines = self._timing.bar_lines.tolist()
        upper: list[Chord] = []
        lower: list[Chord] = []
        for index, chord in enumerate(chords):
            ahead = chords[index + 1 : index + 1 + _LOOK_AHEAD]
            self._place(self._parted(chord, ahead), ahead, upper, lower, lines[bars[index]])
        return upper, lower

    def _parted(self, chord: Chord, ahead: list[Chord]) -> list[Chord]:
        """The chord with its length, or its two voices' parts from the top down."""
        starts = [other.start for other in ahead]
        if self._timing.exact:
            stops = [
                self._lengths.written(chord.start, self._release[r], starts) for r in chord.rows
            ]
            if self._voices == 1:
                stops = [min(max(stops), *starts[:1], 10**9)] * len(stops)
            changes = [n for n in range(1, len(stops)) if stops[n] != stops[n - 1]]
            cut = changes[0] if changes else 0
            parts = [(chord.rows[cut:], stops[-1]), (chord.rows[:cut], stops[0])]
        else:
            held = self._held(chord, ahead) if self._voices > 1 else []
            moving = [row for row in chord.rows if row not in held]
            parts = []
            if held:
                release = min(self._release[row] for row in held)
                parts.append((held, self._lengths.played(chord.start, release, None, starts)))
            if moving:
                release = max(self._damped[row] for row in moving)
                following = starts[0] if starts else None
                if following is None or release > following + 2 * QUARTER:
                    release = min(release, max(self._release[r] for r in moving) + 4 * QUARTER)
                parts.append((moving, self._lengths.played(chord.start, release, following, [])))
            if len(parts) == 2 and parts[0][1] <= parts[1][1]:
                parts = [(chord.rows, parts[1][1])]
            parts.sort(key=lambda part: -self._pitch[part[0][0]])
        made = [Chord(chord.start, rows, [], stop, chord.rolled) for rows, stop in parts if rows]
        made[0].graces = chord.graces
        for part in made:
            part.staccato = self._is_staccato(part)
        return made

    def _held(self, chord: Chord, ahead: list[Chord]) -> list[int]:
        """The notes at the top or the bottom of a chord that sound on as a voice of their own."""
        if not ahead or chord.rolled or chord.start % (EIGHTH // 2):
            return []
        after = ahead[1].start if len(ahead) > 1 else ahead[0].start + QUARTER
        over = max(_HELD_OVER_SHARE * (after - ahead[0].start), _HELD_OVER_S / self._timing.tick_s)
        enough = max(ahead[0].start + over, chord.start + 0.75 * QUARTER)
        held = [row for row in chord.rows if self._release[row] >= enough]
        if not held or (
            chord.start % EIGHTH and self._release[held[0]] < chord.start + 1.5 * QUARTER
        ):
            return []
        until = min(self._release[row] for row in held) - over / 2
        others = [row for row in chord.rows if row not in held]
        others += [row for other in ahead if other.start < until for row in other.rows]
        pitches = [self._pitch[row] for row in others]
        above = [row for row in held if self._pitch[row] > max(pitches)]
        below = [row for row in held if self._pitch[row] < min(pitches)]
        return above or below

    def _is_staccato(self, chord: Chord) -> bool:
        length, tick_s = chord.stop - chord.start, self._timing.tick_s
        if self._timing.exact or length > QUARTER or length * tick_s < _STACCATO_ROOM_S:
            return False
        sounded = max(self._damped[row] for row in chord.rows) - chord.start
        return bool(sounded < _STACCATO_SHARE * length and sounded * tick_s < _STACCATO_S)

    def _place(
        self,
        parts: list[Chord],
        ahead: list[Chord],
        upper: list[Chord],
        lower: list[Chord],
        line: int,
    ) -> None:
        chord, pitch = parts[0], self._pitch
        if len(parts) == 2:
            chosen = [upper, lower]
        else:
            busy = [bool(voice) and voice[-1].stop > chord.start for voice in (upper, lower)]
            own = pitch[chord.rows[0]]
            if all(busy) or (not any(busy) and lower and upper and lower[-1].stop > line):
                apart = [abs(pitch[voice[-1].rows[0]] - own) for voice in (upper, lower)]
                goes_low = apart[1] < apart[0]
            else:
                goes_low = busy[0]
            if not any(busy) and ahead and ahead[0].start < chord.stop:
                goes_low = own < pitch[ahead[0].rows[-1]]
            chosen = [lower if goes_low else upper]
        for voice, part in zip(chosen, parts, strict=True):
            if voice and voice[-1].stop > part.start:
                voice[-1].stop = part.start
            voice.append(part)
