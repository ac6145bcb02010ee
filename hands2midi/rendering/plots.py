"""The pictures of what was read or heard."""

from collections.abc import Sequence
from itertools import cycle

from hands2midi.drawings.voices import Voice
from hands2midi.rendering.charts import PALETTE, Chart

# A voice that is named after a pen keeps its colour.
_PENS = dict(zip(("blue", "red", "green", "pink", "orange", "cyan", "black"), PALETTE, strict=True))
_PENS |= {"yellow": (170, 160, 0), "purple": (130, 60, 180)}


def piano_roll(voices: Sequence[Voice]) -> bytes:
    """A line for each event, thicker if it is louder, with a dot at each corner."""
    events = [event for voice in voices for event in voice.events]
    pitches = [midicents for event in events for midicents in event.midicents]
    low, high = min(pitches) - 150, max(pitches) + 150
    step = 1200 if high - low > 2400 else 100
    levels = {
        float(pitch): f"C{pitch // 1200 - 1}" if pitch % 1200 == 0 else str(pitch)
        for pitch in range(0, 13_000, step)
        if low <= pitch <= high
    }
    chart = Chart("Pitch", (0, max(e.time_ms[-1] for e in events) / 1000), (low, high), levels)
    coloured = [
        (voice, _PENS.get(voice.name.rpartition(" ")[2], colour))
        for voice, colour in zip(voices, cycle(PALETTE))
    ]
    for voice, colour in coloured:
        for event in voice.events:
            time_s = [time_ms / 1000 for time_ms in event.time_ms]
            chart.line(time_s, event.midicents, colour, 1 + event.velocity / 45)
            corners = len(time_s) if event.glides else 1
            chart.dots(time_s[:corners], event.midicents[:corners], colour, 3)
    chart.legend((voice.name, colour) for voice, colour in coloured)
    return chart.png()
