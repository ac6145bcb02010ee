"""Keys that never came up, because a contact stuck or a message was lost."""

from hands2midi.arrays import Bools
from hands2midi.notes import Notes, pitch_name
from hands2midi.results import listed

# Longer than any string sounds, and than nearly any organist holds a pedal point.
_STUCK_S = 120


def stuck(notes: Notes) -> Bools:
    return notes.offset - notes.onset > _STUCK_S


def stuck_warnings(notes: Notes, name: str) -> list[str]:
    """One sentence for all such keys."""
    own = notes[stuck(notes)]
    held = (
        f"{pitch_name(pitch)} from {onset:.1f} seconds, for {(offset - onset) / 60:,.0f} minutes"
        for pitch, onset, offset in zip(own.pitch, own.onset, own.offset, strict=True)
    )
    said = f"{name}: a key seems stuck: {listed(held, most=3)}. A score shows it for one bar."
    return [said] if len(own) else []
