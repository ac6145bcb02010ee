"""Music with known hands, and independent readings of what we write."""

import time

import mido
import numpy as np

from hands2midi import Notes
from hands2midi.media.synthesiser import tones_of
from hands2midi.midi.performance import performance_of
from hands2midi.midi.smf import serialise

WHITE = np.array([p for p in range(21, 109) if p % 12 in (0, 2, 4, 5, 7, 9, 11)])
MIDDLE_C = WHITE.tolist().index(60)


def improvise(seed, *phrases, phrase_s=2.5):
    """Five-finger figures in uneven rhythm. A phrase is the white key, counted from middle C,
    under the middle finger of the left and of the right hand; None rests that hand."""
    rng, rows = np.random.default_rng(seed), []
    for number, places in enumerate(phrases):
        for hand, place in zip("LR", places, strict=True):
            onset = number * phrase_s + rng.uniform(0.2, 0.4)
            while place is not None and onset < (number + 1) * phrase_s - 0.3:
                step, gap = rng.integers(-2, 3), rng.uniform(0.16, 0.42)
                finger = 3 + (step if hand == "R" else -step)
                pitch = WHITE[MIDDLE_C + place + step]
                rows.append((round(onset, 3), round(onset + 0.7 * gap, 3), pitch, hand, finger))
                onset += gap
    onset, offset, pitch, hand, finger = zip(*sorted(rows), strict=True)
    return Notes.of(onset, offset, pitch, hand=hand, finger=finger)


CROSSING = improvise(1, (-8, 4), (12, 2), (11, 1), (-6, 7))
APART = improvise(2, (-9, 5), (-7, 9), (-11, 6))


def detuned(notes, cents):
    """The tones of a piano that is this far from A 440."""
    return [t._replace(pitch=tuple(p + cents / 100 for p in t.pitch)) for t in tones_of(notes)]


def save_midi(notes, path):
    path.write_bytes(serialise(performance_of(notes).file))
    return path


def struck(midi):
    """(seconds, pitch, channel counted from 1) of each note, as mido reads them."""
    now, notes = 0, []
    for message in midi if isinstance(midi, mido.MidiFile) else mido.MidiFile(midi):
        now += message.time
        if message.type == "note_on" and message.velocity:
            notes.append((round(now, 4), message.note, message.channel + 1))
    return sorted(notes)


def on_channels(notes, right=1, left=2):
    channels = np.where(notes.hand == "R", right, left)
    return sorted(zip(notes.onset.tolist(), notes.pitch.tolist(), channels.tolist(), strict=True))


def eventually(condition, what):
    """Wait for another process; the limit is only there so that a failure ends."""
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value
