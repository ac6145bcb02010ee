"""Which hand plays each printed note, as far as staves and voices tell."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from hands2midi.editions.printed import Part, PrintedBar, PrintedNote
from hands2midi.notes import NO_HAND

# A voice with this share of its notes on one staff only visits the other.
_AT_HOME = 0.7
# MuseScore, Finale and Dorico number the voices of each staff from 1, 5, 9 and so on.
_VOICES_TO_A_STAFF = 4


def home_staves(part: Part) -> dict[str, int]:
    """The staff of each voice that has one. Some programs number the voices anew on each staff."""
    counts = Counter((note.voice, note.staff) for bar in part.bars for note in bar.notes)
    totals = Counter(note.voice for bar in part.bars for note in bar.notes)
    homes = {v: staff for (v, staff), n in counts.items() if n >= _AT_HOME * totals[v]}
    if len(part.staves) > 1 and len(totals) > 1 and not any(map(_reuses_a_voice, part.bars)):
        numbers = {voice: int(voice) for voice in totals if voice.isdecimal() and len(voice) < 3}
        in_fours = homes.get(str(_VOICES_TO_A_STAFF + 1)) == 2
        for voice, number in numbers.items():
            by_number = (number - 1) // _VOICES_TO_A_STAFF + 1
            if by_number in part.staves and (number == 1 or (in_fours and voice not in homes)):
                homes[voice] = by_number
    return homes


def _reuses_a_voice(bar: PrintedBar) -> bool:
    """Whether one voice has two chords at once, on different staves."""
    first: dict[tuple[str, int], PrintedNote] = {}
    for note in (note for note in bar.notes if note.length):
        other = first.setdefault((note.voice, note.start), note)
        if other.chord != note.chord and other.staff != note.staff:
            return True
    return False


def hands_in(part: Part, by_staff: Mapping[int, str]) -> dict[PrintedNote, str]:
    """For each played note on the given staves. One that crosses staves may be either hand's.

    But where a voice leaves its own staff empty, to join another voice, its hand goes with it.
    """
    homes, hands = home_staves(part), {}
    if len({homes.get(note.voice) for note in part.played()}) == 1:
        homes = {}
    for bar in part.bars:
        played = [note for note in bar.notes if note.pitch is not None and not note.silent]
        homes_on: dict[int, set[int]] = defaultdict(set)
        for note in played:
            homes_on[note.staff].add(homes.get(note.voice, note.staff))
        for note in (note for note in played if note.staff in by_staff):
            home = homes.get(note.voice, note.staff)
            moved = not homes_on[home] and note.staff in homes_on[note.staff]
            known = home == note.staff or moved
            hands[note] = by_staff.get(home, NO_HAND) if known else NO_HAND
    return hands
