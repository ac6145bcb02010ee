"""Render the sample take: python sample_media/render.py

The piece is our own. Its right hand keeps up a broken chord in the middle of the keyboard while
the left leaps between the bass and the treble above it, so no split point gets it right.
"""

from pathlib import Path

import numpy as np

from hands2midi.media.files import write_bytes
from hands2midi.media.tables import notes_csv
from hands2midi.midi.performance import performance_of
from hands2midi.midi.smf import serialise
from hands2midi.notes import LEFT, RIGHT, Notes
from hands2midi.simulation.filming import Camera, Take
from hands2midi.vision.sync.clock import Sync

HERE = Path(__file__).parent
EIGHTH_S = 0.27
SYNC = Sync(offset_s=1.2)
# Bars of eight eighths. A note is pitch/finger, "+" joins a chord, "-" holds and "." rests.
PARTS = {
    RIGHT: """
        76/3 -    79/5 77/4 76/3 -    74/2 72/1 | 74/2 -    77/4 76/3 74/2 -    71/1 -    |
        60/1 64/3 67/5 64/3 60/1 64/3 67/5 64/3 | 60/1 64/2 69/5 64/2 60/1 64/2 69/5 64/2 |
        60/1 65/3 69/5 65/3 60/1 65/3 69/5 65/3 | 59/1 62/2 67/5 62/2 59/1 62/2 67/5 62/2 |
        72/1 74/2 76/3 79/5 77/4 76/3 74/2 72/1 | 74/3 -    72/2 71/1 67/1+72/3+76/5 - - - """,
    LEFT: """
        48/5 55/1 52/3 55/1 48/5 55/1 52/3 55/1 | 47/5 55/1 50/3 55/1 47/5 55/1 53/2 55/1 |
        48/3 .    .    79/3 84/1 79/3 .    .    | 45/3 .    .    81/3 84/1 81/3 .    .    |
        41/3 .    .    81/3 84/1 83/2 81/3 -    | 79/4 83/2 79/4 .    .    43/5 47/3 50/1 |
        48/5 -    52/3 -    53/2 -    57/1 -    | 55/1 -    43/5 -    36/5+48/1 - - -     """,
}


def piece() -> Notes:
    """The notes, with hands and fingers, played a little unevenly."""
    rng, rows = np.random.default_rng(0), []
    for hand, text in PARTS.items():
        steps = text.replace("|", " ").split()
        for start, step in enumerate(steps):
            length = 1 + next(
                n for n, later in enumerate([*steps[start + 1 :], "."]) if later != "-"
            )
            for note in step.split("+") if step not in "-." else []:
                onset = round(0.3 + start * EIGHTH_S + rng.normal(0, 0.008), 3)
                offset = round(onset + (length - 0.15) * EIGHTH_S, 3)
                rows.append((onset, offset, *map(int, note.split("/")), rng.integers(62, 84), hand))
    onset, offset, pitch, finger, velocity, hand = zip(*sorted(rows), strict=True)
    return Notes.of(onset, offset, pitch, velocity=velocity, hand=hand, finger=finger)


def main() -> None:
    notes = piece()
    camera = Camera(size=(1280, 540), fps=30, turn_deg=-2, keystone=0.06, noise=1)
    Take(notes, camera, SYNC).write(HERE / "crossing.mp4", duration_s=20, sound=True)
    write_bytes(HERE / "crossing.mid", serialise(performance_of(notes).file))
    write_bytes(HERE / "crossing.csv", notes_csv(notes))


if __name__ == "__main__":
    main()
