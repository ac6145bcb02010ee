"""Name the chords of windows, from how strongly each pitch sounds in them."""

from dataclasses import dataclass

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.notes import Notes
from hands2midi.smoothing import runs, steadiest

# Each quality's sign in a chord symbol, its steps above the root, and how rare it is.
QUALITIES = {
    "maj": ("", (0, 4, 7), 0.0),
    "min": ("m", (0, 3, 7), 0.0),
    "dim": ("dim", (0, 3, 6), 1.0),
    "aug": ("aug", (0, 4, 8), 1.2),
    "7": ("7", (0, 4, 7, 10), 0.4),
    "min7": ("m7", (0, 3, 7, 10), 0.5),
    "maj7": ("maj7", (0, 4, 7, 11), 0.6),
    "dim7": ("dim7", (0, 3, 6, 9), 1.2),
}
NO_CHORD = "N"
ROOTS = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_KINDS = [(root, quality) for quality in QUALITIES for root in range(12)]
_TONES = np.array([np.roll(np.isin(np.arange(12), QUALITIES[q][1]), root) for root, q in _KINDS])
_TEMPLATES = _TONES / np.linalg.norm(_TONES, axis=1, keepdims=True)
_ROOT = np.array([root for root, _ in _KINDS])
_RARITY = np.array([QUALITIES[quality][2] for _, quality in _KINDS])
_SCALES = np.array([np.roll([1, 0, 1, 0, 1, 1, 0, 1, 0, 1, 0, 1], tonic) for tonic in range(12)])
# These are in units of a template's match, for a second. The reward for a root in the bass.
_BASS = 0.22
# The price of a rare kind of chord.
_RARE = 0.05
# The price of a tone outside the key.
_FOREIGN = 0.03
# The match that noise would have; below it, no chord is named.
_NOISE = 0.62
# The price of a change of chord.
_CHANGE = 0.1


@dataclass(frozen=True, slots=True)
class Chord:
    """`root` is like "Eb", and `quality` one of maj, min, dim, aug, 7, min7, maj7 and dim7.

    Where there is no chord, the root is "N" and the quality is empty.
    """

    start_s: float
    end_s: float
    root: str
    quality: str

    @property
    def symbol(self) -> str:
        """As it is printed over music."""
        return self.root + QUALITIES[self.quality][0] if self.quality else "N.C."


def name_chords(edges_s: Floats, strength: Floats, pitches: Ints) -> list[Chord]:
    """Take a row for each window between two edges, and a column for each pitch."""
    fold = pitches[:, None] % 12 == np.arange(12)
    chroma = strength @ fold
    chroma = chroma / np.linalg.norm(chroma, axis=1, keepdims=True).clip(1e-9)
    # The bass is the lowest pitch that sounds clearly.
    clear = (strength / strength.max(1, keepdims=True).clip(1e-9) / 0.5).clip(0, 1) ** 2
    lowest = clear * np.cumprod(1 - np.pad(clear, ((0, 0), (1, 0)))[:, :-1], axis=1)
    length_s = np.diff(edges_s)
    scale = _SCALES[(_SCALES @ (length_s @ chroma)).argmax()]
    fit = chroma @ _TEMPLATES.T + _BASS * (lowest @ fold)[:, _ROOT]
    fit -= _RARE * _RARITY + _FOREIGN * (_TONES @ (1 - scale))
    fit = np.column_stack([fit, np.full(len(fit), _NOISE)])
    labels = steadiest(-fit * length_s[:, None].clip(0, 1.5), _CHANGE)
    names = [*((ROOTS[root], quality) for root, quality in _KINDS), (NO_CHORD, "")]
    edges = edges_s.round(3).tolist()
    return [Chord(edges[start], edges[stop], *names[labels[start]]) for start, stop in runs(labels)]


def chords_of_notes(notes: Notes, cuts_s: Floats) -> list[Chord]:
    """Name the chords of notes that are sorted by onset. They may change at `cuts_s`."""
    cuts_s = cuts_s[np.diff(cuts_s, prepend=-np.inf) > 0.06]
    edges_s = np.append(cuts_s, max(notes.offset.max(), cuts_s[-1] + 0.1))
    return name_chords(edges_s, _played_strengths(notes, edges_s), np.arange(128))


def _played_strengths(notes: Notes, edges_s: Floats) -> Floats:
    """A note counts while it is held, and a little longer, as the ear keeps a broken chord."""
    strength, length_s = np.zeros((len(edges_s) - 1, 128)), np.diff(edges_s)
    firsts = (edges_s.searchsorted(notes.onset + 0.06) - 1).clip(0, len(length_s) - 1)
    stops = edges_s.searchsorted(notes.offset + 1.0).clip(firsts + 1, len(length_s))
    for first, stop, offset_s, pitch in zip(firsts, stops, notes.offset, notes.pitch, strict=True):
        gone_s = edges_s[first:stop] + 0.06 - offset_s
        kept = np.where(gone_s < 0, 1, 0.45 * np.exp(-gone_s.clip(0) / 0.8))
        strength[first:stop, pitch] = np.maximum(strength[first:stop, pitch], kept)
    return strength
