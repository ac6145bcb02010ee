"""Print two chords that alternate quickly, for whole beats, as a tremolo."""

from bisect import bisect_right

from hands2midi.notation.chords import Chord
from hands2midi.notation.ornaments import Figure
from hands2midi.notes import Notes
from hands2midi.rhythm.meter import FINEST, QUARTER, SIXTEENTH, dotted
from hands2midi.rhythm.timing import Timing

# Slower notes are a figure that the player counts.
_TREMOLO_S = 0.085
# In semitones; nearer notes are a trill.
_NARROWEST = 3
_FEWEST = 8


def with_tremolos(voice: list[Chord], notes: Notes, timing: Timing) -> list[Chord]:
    lines, pitch = timing.bar_lines.tolist(), notes.pitch.tolist()
    keys = [[pitch[row] for row in chord.rows] for chord in voice]
    folded, index = [], 0
    while index < len(voice):
        start, step = voice[index].start, voice[index].stop - voice[index].start
        bar = min(bisect_right(lines, start), len(timing.bars)) - 1
        count = 0
        if step <= SIXTEENTH and (start - lines[bar]) % timing.bars[bar].meter.beat == 0:
            count = _alternating(voice, keys, index, lines[bar + 1])
        # Each of the two shows the whole length, so that must be one value of whole beats.
        while count >= _FEWEST and not _is_one_value(count * step, timing.bars[bar].meter.beat):
            count -= 2
        run = voice[index : index + count]
        if count >= _FEWEST and _is_tremolo(run, notes):
            folded += _pair(run)
            index += count
        else:
            folded.append(voice[index])
            index += 1
    return folded


def _alternating(voice: list[Chord], keys: list[list[int]], first: int, line: int) -> int:
    """How many chords from the first on repeat its pair evenly before the bar line."""
    start, step = voice[first].start, voice[first].stop - voice[first].start
    count = 0
    for chord, own in zip(voice[first : first + 128], keys[first : first + 128], strict=True):
        even = (chord.start, chord.stop) == (start + count * step, start + (count + 1) * step)
        plain = not (chord.graces or chord.figure)
        if not (even and plain and chord.stop <= line and own == keys[first + count % 2]):
            break
        count += 1
    return count - count % 2


def _is_one_value(length: int, beat: int) -> bool:
    return (
        bool(dotted(length))
        and length % beat == 0
        and length >= QUARTER
        and length % (2 * FINEST) == 0
    )


def _is_tremolo(run: list[Chord], notes: Notes) -> bool:
    first, second, last = (chord.rows[0] for chord in (run[0], run[1], run[-1]))
    quick = notes.onset[last] - notes.onset[first] < _TREMOLO_S * (len(run) - 1)
    return bool(quick and abs(notes.pitch[first] - notes.pitch[second]) >= _NARROWEST)


def _pair(run: list[Chord]) -> list[Chord]:
    start, stop = run[0].start, run[-1].stop
    figure = Figure("tremolo", [row for chord in run for row in chord.rows], run[0].rows[0])
    middle, beams = (start + stop) // 2, 2 if run[0].stop - start == SIXTEENTH else 3
    return [
        Chord(start, run[0].rows, stop=middle, tremolo="start", tremolo_beams=beams, figure=figure),
        Chord(middle, run[1].rows, stop=stop, tremolo="stop", tremolo_beams=beams),
    ]
