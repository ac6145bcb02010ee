"""The pictures of what was read or heard."""

from collections.abc import Sequence
from itertools import cycle

from hands2midi.arrays import Floats
from hands2midi.drawings.pitch_mapping import Voice
from hands2midi.listening.harmony import Chord
from hands2midi.rendering.charts import PALETTE, Chart, round_ticks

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


def chord_timeline(chords: Sequence[Chord]) -> bytes:
    """A row for each chord, in the order of their first use."""
    symbols = list(dict.fromkeys(chord.symbol for chord in chords))[::-1]
    size = (1400, 110 + 30 * len(symbols))
    limits = (-0.5, len(symbols) - 0.5)
    chart = Chart("Chords", (0, chords[-1].end_s), limits, dict(enumerate(symbols)), size=size)
    for chord in chords:
        row = symbols.index(chord.symbol)
        colour = PALETTE[0] if chord.quality else (170, 170, 170)
        chart.box((chord.start_s, chord.end_s), (row - 0.35, row + 0.35), colour)
    return chart.png()


def tempo_plot(
    time_s: Floats, local: Floats, bpm: float, target: float | None, slack: float
) -> bytes:
    """The tempo stroke by stroke, over the overall one and a band around the target."""
    aim, seconds = target or bpm, (0, float(time_s[-1]) + 1)
    limits = min(float(local.min()), 0.9 * aim) - 1, max(float(local.max()), 1.1 * aim) + 1
    chart = Chart("Beats a minute", seconds, limits, round_ticks(*limits), size=(1400, 500))
    named = [("Each stroke", PALETTE[0]), (f"Overall, {bpm:.1f}", PALETTE[1])]
    if target:
        chart.box(seconds, (target * (1 - slack), target * (1 + slack)), (214, 240, 230))
        chart.line(seconds, (target, target), PALETTE[2], 1)
        named.append(
            (f"Target, {target:g}: above its band is rushing, below is dragging", PALETTE[2])
        )
    chart.line(seconds, (bpm, bpm), PALETTE[1], 1.5)
    chart.line(time_s, local, PALETTE[0], 1.5)
    chart.dots(time_s, local, PALETTE[0], 2.5)
    chart.legend(named)
    return chart.png()
