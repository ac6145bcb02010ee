"""What the piano's fingering is learned from: passages of one hand, with some fingers known."""

from collections.abc import Iterable, Iterator

import numpy as np
from corpus.loading import Corpus
from corpus.piece import Piece

from hands2midi.media.tables import read_notes_csv
from hands2midi.notes import LEFT, RIGHT, Notes
from hands2midi.rhythm.meter import QUARTER
from hands2midi.rhythm.vocabulary import SIZES

# Notes further than this from any printed finger teach nothing.
CONTEXT = 16
QUARTER_S = 0.6
# A piece with this share of its printed fingers in another is a second copy of it.
SAME_FINGERING = 0.6
# By tonic: the degree that takes the fourth finger, in the right hand and in the left.
FOURTH = {0: (6, 1), 7: (6, 1), 2: (6, 1), 9: (6, 1), 4: (6, 1), 11: (6, 4), 5: (3, 1)}
FOURTH |= {6: (2, 0), 1: (5, 3), 8: (1, 3), 3: (4, 3), 10: (0, 3)}


def teaching_and_concert_pieces(corpus: Corpus) -> tuple[list[Notes], list[Notes]]:
    """Mutopia's pieces and the Polish editions, each fingering of a piece only once."""
    known: list[set[tuple[int, ...]]] = []

    def new(pieces: Iterable[Notes]) -> Iterator[Notes]:
        for notes in pieces:
            own = _fingered_figures(notes)
            if all(len(own & other) < SAME_FINGERING * len(own) for other in known):
                known.append(own)
                yield notes

    def fingered(*kinds: str) -> Iterator[Notes]:
        pieces = (piece for kind in kinds for piece in corpus.pieces(kind).values())
        return (at_nominal_tempo(piece) for piece in pieces if piece["finger"].any())

    tables = map(read_notes_csv, sorted(corpus.data.glob("fingering/mutopia*.csv")))
    return [*new(tables), *new(fingered("mutopia"))], [*new(fingered("fingered", "editions"))]


def _fingered_figures(notes: Notes) -> set[tuple[int, ...]]:
    """Each printed finger, with the four pitches about it."""
    return {
        (*own.pitch.take(row + np.arange(-1, 3), mode="wrap").tolist(), int(own.finger[row]))
        for own in (notes[notes.hand == side] for side in (LEFT, RIGHT))
        for row in np.flatnonzero(own.finger)
    }


def at_nominal_tempo(piece: Piece) -> Notes:
    """With the printed values, in which grace notes take a little time of their own."""
    quarter_s = QUARTER_S * np.array(SIZES, float)[piece["size"]]
    onset = np.append(0, np.cumsum(np.diff(piece["start"]) * quarter_s[:-1])) / QUARTER
    offset = onset + piece["length"] * quarter_s / QUARTER
    hand = np.where(piece["right"] == 1, RIGHT, LEFT)
    return Notes.of(onset, offset, piece["pitch"], finger=piece["finger"], hand=hand)


def fingered_passages(pieces: list[Notes]) -> Iterator[tuple[Notes, str]]:
    for notes in pieces:
        for side in (LEFT, RIGHT):
            own = notes[notes.hand == side]
            printed = np.flatnonzero(own.finger)
            for rows in np.split(printed, np.flatnonzero(np.diff(printed) > 2 * CONTEXT) + 1):
                if len(rows):
                    yield own[max(rows[0] - CONTEXT, 0) : rows[-1] + CONTEXT], side


def scales() -> Iterator[tuple[Notes, str]]:
    """Exercises that we generate. Editions have few plain scales, and print few fingers in them."""
    rng = np.random.default_rng(0)
    for tonic, fourths in FOURTH.items():
        for side, fourth in zip((RIGHT, LEFT), fourths, strict=True):
            for octaves, ways in ((2, (1,)), (2, (-1,)), (2, (1, -1, 1, -1))) * 4:
                up = np.arange(7 * octaves + 1)
                degree = np.concatenate([up[::way][n > 0 :] for n, way in enumerate(ways)])
                pitch = (
                    48 + tonic + 12 * (degree // 7) + np.array([0, 2, 4, 5, 7, 9, 11])[degree % 7]
                )
                outward = (degree - fourth) * (1 if side == RIGHT else -1)
                finger = np.array([4, 1, 2, 3, 1, 2, 3])[outward % 7]
                finger[(outward == outward.max()) & (finger == 1)] += 4 - (outward.max() % 7 == 4)
                if side == LEFT:  # Editions differ on a black top note.
                    finger[(outward == outward.min()) & (finger > 1)] = 0
                onset = np.arange(len(pitch)) * (gap_s := rng.uniform(0.1, 0.5))
                yield Notes.of(onset, onset + 0.95 * gap_s, pitch, finger=finger), side
