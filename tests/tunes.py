"""Small pieces of our own, written out."""

import numpy as np
from scores import written

STUDY = written(
    "G4:1 A4:1/2 B4 C5:3/2 B4:1/2 | A4:1/3 B4 C5 D5:2 F#5:1 | G5:3 D5:2 C5:1/4 B4 A4 G4 F#4:1 r |"
    "B4:3/4 C5:1/4 D5:1/2 B4:1 A4:1/2 F#4:1 | G4:4",
    "G2+D3:4 | D3:2 A3 | B2:1 D3 G3 r | D3:2 D2 | G2 D3 | G2+D3:4",
)
WALTZ = written(
    "Bb4:1 | " + "Eb5:2 D5:1 | C5:2 Bb4:1 | Ab4 Bb4:1/2 Ab4 F4:1 | G4:2 Bb4:1 |" * 5 + "Eb5:3",
    "r:1 | "
    + "Eb2:1 G3+Bb3 G3+Bb3 | Ab2 Eb3+C4 Eb3+C4 | Bb2 F3+D4 F3+D4 | Eb2 G3+Bb3 G3+Bb3 |" * 5
    + "Eb2:3",
)
JIG = written(
    "D5:1 A4:1/2 F#4 A4 D5 | E5:1 C#5:1/2 A4 C#5 E5 | G5:1 E5:1/2 C#5 D5 E5 | D5:3/2 A4 |" * 5,
    "D3:3/2 A3 | A2 E3 | A2 G3 | D3 F#3 |" * 5,
)
MARCH = written(
    "A4:1 C5:1/2 B4 A4:1 E5 | D5:1 F5:1/2 E5 D5:1 A4 | B4 G#4:1/2 A4 B4:1 E4 | C5:2 A4 |" * 4,
    "A2:2 E3 | D3 F3 | E2 E3 | A2:4 |" * 4,
)
BLUES = written(
    "E4:1/2 G4 A4 C5 A4:1 G4 | A4:1/2 C5 D5 F5 D5:1 C5 |"
    "B4:1/2 D5 B4 G4 F4 G4 B4:1 | C5:1/2 A4 G4 E4 C4:2 |" * 4,
    "C2+C3:1 E3 G3 E3 | F2+F3 A3 C3 A3 | G2+G3 B2 D3 B2 | C2+C3 G3 E3 G3 |" * 4,
)

# Even notes without an accent or a pattern could be counted in many ways.
_NAMES = np.random.default_rng(0).choice(["C5:1", "D5:1", "E5:1", "G5:1", "A5:1"], 96)
UNACCENTED = written(" ".join(_NAMES), "")
