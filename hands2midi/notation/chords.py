"""Sort what one hand strikes at one written moment into a chord, a roll and grace notes."""

from dataclasses import dataclass, field

from hands2midi.notes import Notes

_AHEAD_S = 0.035
# A grace note is let go about when its main note sounds; a rolled one is held.
_GRACE_OVERLAP_S = 0.07
_ROLL_S = 0.075
_WIDEST_REACH = 16


@dataclass(slots=True)
class Chord:
    """Rows of the notes table that start together and end together."""

    start: int
    rows: list[int]
    graces: list[int] = field(default_factory=list)
    stop: int = 0
    rolled: bool = False
    staccato: bool = False


def chord_of(notes: Notes, rows: list[int], tick: int) -> Chord:
    """`rows` are in the order of playing."""
    if len(rows) == 1:
        return Chord(tick, rows)
    onset_s, offset_s, pitch = (c[rows].tolist() for c in (notes.onset, notes.offset, notes.pitch))
    string = notes.string[rows].tolist()
    kept: list[int] = []
    graces: list[int] = []
    for index in range(len(rows)):
        later = [n for n in range(index + 1, len(rows)) if onset_s[n] - onset_s[index] > _AHEAD_S]
        nearest = min((abs(pitch[n] - pitch[index]) for n in later), default=None)
        brief = offset_s[index] < onset_s[-1] + _GRACE_OVERLAP_S
        short_lived = offset_s[index] - onset_s[index] < 0.6 * (max(offset_s) - onset_s[index])
        is_grace = nearest == 0 or (
            nearest is not None
            and (brief or short_lived)
            and (nearest <= 2 or (brief and len(rows) == 2))
        )
        is_grace |= string[index] > 0 and string[index] in string[index + 1 :]
        (graces if is_grace else kept).append(index)
    pitches = [pitch[index] for index in kept]
    spread = onset_s[kept[-1]] - onset_s[kept[0]] > _ROLL_S and pitches == sorted(pitches)
    rolled = spread and (len(kept) > 2 or pitches[-1] - pitches[0] > _WIDEST_REACH)
    kept.sort(key=pitch.__getitem__)
    return Chord(tick, [rows[n] for n in kept], [rows[n] for n in graces], rolled=rolled)
