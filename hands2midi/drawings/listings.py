"""Voices as text: a bach.roll for Max, and a table."""

import re
from collections.abc import Sequence

from hands2midi.drawings.pitch_mapping import Event, Voice
from hands2midi.media.tables import csv_bytes

MOST_VOICES = 250


def _number(value: float, places: int = 2) -> str:
    """Never with an exponent or a bare point, which bach would take for a symbol."""
    return f"{round(value, places) + 0.0:.{places}f}".rstrip("0").rstrip(".")


def _chord(event: Event) -> str:
    start, pitch = event.time_ms[0], event.midicents[0]
    length = max(event.time_ms[-1] - start, 1e-4)
    points = " ".join(
        f"[{_number((time_ms - start) / length, 6)} {_number(midicents - pitch)} 0]"
        for time_ms, midicents in zip(event.time_ms, event.midicents, strict=True)
    )
    glide = f" [breakpoints {points}]" if event.glides else ""
    return (
        f"[{_number(start, 4)} [{_number(pitch)} {_number(length, 4)} {event.velocity}{glide} 0] 0]"
    )


def bach_roll(voices: Sequence[Voice]) -> bytes:
    """The text that a bach.roll reads."""
    clefs, names = [], []
    for voice in voices:
        pitches = [midicents for event in voice.events for midicents in event.midicents]
        clefs.append("G" if min(pitches) >= 5500 else "F" if max(pitches) <= 6500 else "FG")
        names.append('"' + re.sub(r"[^\w .+-]", "_", voice.name) + '"')
    lines = [f"roll [clefs {' '.join(clefs)}] [voicenames {' '.join(names)}]"]
    for voice in voices:
        lines += ["[", *(f"  {_chord(event)}" for event in voice.events), "0]"]
    return "\n".join([*lines, ""]).encode()


def events_csv(voices: Sequence[Voice]) -> bytes:
    """A notes CSV with three more columns. Breakpoints are pairs of seconds and midicents."""
    timed = sorted((event, n) for n, voice in enumerate(voices) for event in voice.events)
    rows = (
        (
            round(event.time_ms[0] / 1000, 6),
            round(event.time_ms[-1] / 1000, 6),
            round(event.midicents[0] / 100),
            event.velocity,
            voices[number].name,
            event.midicents[0],
            " ".join(
                f"{_number(time_ms / 1000, 6)}:{_number(midicents)}"
                for time_ms, midicents in zip(event.time_ms, event.midicents, strict=True)
                if event.glides
            ),
        )
        for event, number in timed
    )
    return csv_bytes(
        ("onset", "offset", "pitch", "velocity", "voice", "midicents", "breakpoints"), rows
    )
