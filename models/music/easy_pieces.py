"""Make up what learners and improvisers play and the scores lack: tunes, hymns and plain chords."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from corpus.piece import Piece, blank, in_order
from numpy.random import Generator

from hands2midi.rhythm.meter import EIGHTH, QUARTER, Meter
from hands2midi.rhythm.vocabulary import CUT_TIME, METERS, SIZES

_METERS = {
    "4/4": 0.5,
    "3/4": 0.3,
    "6/8": 0.09,
    "5/4": 0.05,
    "7/4": 0.025,
    "9/8": 0.015,
    "12/8": 0.02,
}
_MAJOR = (0, 2, 4, 5, 7, 9, 11)
_MINOR = (0, 2, 3, 5, 7, 8, 10)
# The degrees that may follow each degree's chord, the likelier ones more often.
_FOLLOWERS = ((0, 3, 3, 4, 4, 5, 1), (4, 4, 0), (5, 3), (0, 4, 4, 1), (0, 0, 0, 5), (3, 1, 4, 2))
# Ways to fill one beat or two, as the shares of the notes; the plainest come first.
_SIMPLE_CELLS = (
    *("1", "2", "1/2 1/2", "3/2 1/2", "1/2 1 1/2", "3/4 1/4", "1/4 1/4 1/4 1/4", "1/2 1/4 1/4"),
    *("1/3 1/3 1/3", "1/5 1/5 1/5 1/5 1/5"),
)
_COMPOUND_CELLS = ("1", "2", "2/3 1/3", "1/3 1/3 1/3", "1/2 1/6 1/3", "1/3 1/6 1/6 1/3")
# For each step of an accompaniment, which notes of the chord sound: 0 is the bass.
_CHORD = (0, 1, 2)
_FIGURES = (
    (_CHORD,),
    ((0,),),
    ((0, 2),),
    ((0,), (1, 2)),
    ((0,), (2,), (1,), (2,)),
    ((0,), (1,), (2,), (1,)),
    ((0,), (2,), (3,), (2,)),
    ((0,), (2,)),
)
_FORMS = ("aaba", "abab", "abac", "aabb", "abcd", "abca")

# A note: its start, its length, its step of the scale, and whether it is the right hand's.
_Note = tuple[int, int, int, bool]


@dataclass(frozen=True, slots=True)
class _Manner:
    """What one piece keeps to. `pace` is the ticks in a step of the accompaniment."""

    meter: Meter
    cells: list[list[int]]
    chances: np.ndarray
    texture: str
    figure: tuple[tuple[int, ...], ...]
    pace: int
    bass_once: bool
    upbeat: int
    ties: float
    bars_to_a_chord: int
    # The chance of a rest after a long note, in the left hand and in the right.
    rests: tuple[float, float]


def easy_piece(strokes: int, rng: Generator) -> Piece:
    """At least so many strokes."""
    manner, notes, line = _manner(rng), list[_Note](), 0
    while len({start for start, *_ in notes}) < strokes:
        form = _FORMS[rng.integers(len(_FORMS))]
        bars = int(rng.choice([4, 4, 4, 4, 2, 8]))
        phrases = {name: _phrase(manner, bars, rng) for name in sorted(set(form))}
        for name in form:
            notes += [(line + at, n, degree, right) for at, n, degree, right in phrases[name]]
            line += bars * manner.meter.length
    start, length, degree, right = np.array(notes).T
    tonic, minor = int(rng.integers(-5, 7)), rng.random() < 0.2
    piece = blank(len(notes))
    piece["start"], piece["length"], piece["right"] = start, length, right
    piece["pitch"] = (
        60 + tonic + 12 * (degree // 7) + np.array(_MINOR if minor else _MAJOR)[degree % 7]
    )
    piece["place"], piece["meter"] = start % manner.meter.length, METERS.index(manner.meter)
    piece["key"], piece["length_trust"] = 7 * (tonic + 3 * minor) % 12, 1
    piece["lower_voice"] = piece["staccato"] = 0
    piece["quarter_s"] = quarter_s = _quarter_s(piece, manner, rng)
    piece["size"] = SIZES.index(1)
    if quarter_s < 0.33 and not manner.meter.compound:
        piece["size"] = {4: CUT_TIME, 3: SIZES.index(1)}.get(manner.meter.count, SIZES.index(0.5))
    return in_order(piece[np.unique(start * 128 + piece["pitch"], return_index=True)[1]])


def _quarter_s(piece: Piece, manner: _Manner, rng: Generator) -> float:
    """Tunes in quarters are played faster than those in eighths."""
    brief = np.quantile(np.diff(np.unique(piece["start"])), 0.25) / QUARTER
    usual_s = 0.7 if manner.texture != "tune" else 0.47 * min(brief, 1) ** -0.35
    alla_breve = manner.texture == "tune" and brief >= 1 and rng.random() < 0.15
    return float(usual_s * rng.lognormal(0, 0.22) * (0.6 if alla_breve else 1))


def _manner(rng: Generator) -> _Manner:
    meter = Meter.parse(rng.choice(list(_METERS), p=list(_METERS.values())))
    texture = rng.choice(["tune", "hymn", "chords"], p=[0.82, 0.12, 0.06])
    words = _COMPOUND_CELLS if meter.compound else _SIMPLE_CELLS
    cells = [[round(meter.beat * _share(word)) for word in cell.split()] for cell in words]
    primer = texture == "hymn" or rng.random() < 0.35
    rarity = np.arange(len(cells)) * (2.0 if primer else rng.uniform(0.3, 1.3))
    rarity[1] = min(rarity[1], 0.7)
    rarity[2:4] *= not meter.compound
    chances = np.exp(rng.normal(0, 1, len(cells)) - rarity)
    chances[0] = max(chances[0], 0.3)
    chances[-1] += 0.3 * (rng.random() < 0.04)
    halves = meter.length // 2 if meter.count in (4, 6, 12) else meter.length
    quick = meter.beat if primer and not meter.compound else EIGHTH
    pace = int(
        rng.choice([meter.length, meter.length, halves, halves, meter.beat, meter.beat, quick])
    )
    figure = _FIGURES[rng.integers(3) if pace >= halves else rng.choice([0, 3, 3, 3, 4, 5, 6, 7])]
    upbeat = int(rng.choice([0, 0, 0, 0, 0, 1, 1, 2])) * (EIGHTH if meter.compound else QUARTER)
    bass_once = meter.count != 4 or rng.random() < 0.4
    ties = float(rng.choice([0, 0, 0, 0.1, 0.4]))
    held = 2 if texture == "tune" and rng.random() < 0.4 else 1
    rests = float(rng.choice([0, 0, 0, 0, 0.1, 0.1, 0.3, 0.9])), float(rng.choice([0, 0.1, 0.3]))
    return _Manner(
        meter, cells, chances, texture, figure, pace, bass_once, upbeat, ties, held, rests
    )


def _share(word: str) -> float:
    above, _, below = word.partition("/")
    return int(above) / int(below or 1)


def _phrase(manner: _Manner, bars: int, rng: Generator) -> list[_Note]:
    """It starts with its upbeat, and ends on a long note that leaves room for the next one's."""
    bar, roots = manner.meter.length, [int(rng.choice([0, 0, 0, 3, 4, 5]))]
    while len(roots) < bars:
        roots.append(int(rng.choice(_FOLLOWERS[roots[-1]])))
    roots[-2:] = (4, 0) if rng.random() < 0.5 else (roots[-2], 4)
    if manner.bars_to_a_chord == 2:
        roots = [roots[n if rng.random() < 0.3 else n | 1] for n in range(bars)]
    if manner.texture == "chords":
        step = bar // 2 if manner.meter.count == 4 and manner.ties > 0.2 else bar
        chords = [
            (at, step, roots[at // bar] + 2 * (at % bar > 0)) for at in range(0, bars * bar, step)
        ]
        return [note for chord in chords for note in _in_parts(*chord, top=4, doubled=True)]
    starts = _rhythm(manner, bars, rng)
    lengths = np.diff(starts, append=bars * bar - manner.upbeat).tolist()
    under = [roots[start // bar] for start in starts]
    tune = _tune(starts, lengths, under, manner.meter, rng)
    if manner.texture == "hymn":
        notes: list[_Note] = []
        for start, length, top, root in zip(starts, lengths, tune, under, strict=True):
            own = root if start % bar == 0 else top - 2 * int(rng.integers(3))
            passing = start % manner.meter.beat
            notes += (
                [(start, length, top, True)] if passing else _in_parts(start, length, own, top=top)
            )
        return notes
    melody = [(s, n, degree, True) for s, n, degree in zip(starts, lengths, tune, strict=True)]
    return _with_rests(melody + _left_hand(manner, melody, roots, rng), manner, rng)


def _with_rests(notes: list[_Note], manner: _Manner, rng: Generator) -> list[_Note]:
    """Cut some long notes and chords short, by a beat or to one."""
    beat, cuts = manner.meter.beat, dict[tuple[int, bool], int]()
    for start, length, _, right in notes:
        if length >= 2 * beat and rng.random() < manner.rests[right] and (start, right) not in cuts:
            cuts[start, right] = beat if rng.random() < 0.6 else length - beat
    return [(at, cuts.get((at, right), n), degree, right) for at, n, degree, right in notes]


def _left_hand(
    manner: _Manner, melody: list[_Note], roots: list[int], rng: Generator
) -> list[_Note]:
    """Mostly an accompaniment, which may walk while the tune holds its last note."""
    how, beat = rng.random(), manner.meter.beat
    if how < 0.1:
        return [] if how < 0.06 else [(at, n, degree - 7, False) for at, n, degree, _ in melody]
    notes, held = list(_accompaniment(manner, roots, rng)), melody[-1]
    if how < 0.3:
        steps = range(held[0] + beat * int(rng.integers(1, 3)), held[0] + held[1], beat)
        way, degree = int(rng.choice([-1, 1])), roots[-1] - 7
        walk = [(at, beat, degree + way * n, False) for n, at in enumerate(steps, start=1)]
        notes = [note for note in notes if note[0] < steps.start] + walk
    return notes


def _in_parts(
    start: int, length: int, root: int, *, top: int, doubled: bool = False
) -> list[_Note]:
    tones = [degree for degree in range(top, top - 8, -1) if (degree - root) % 7 in (0, 2, 4)]
    bass = root % 7 - (14 if root % 7 > 2 else 7)
    left = [bass, bass - 7] if doubled else [bass, tones[2]]
    right = tones[:3] if doubled else [top, tones[1]]
    return [(start, length, degree, degree in right) for degree in {*left, *right}]


def _rhythm(manner: _Manner, bars: int, rng: Generator) -> list[int]:
    bar, beat = manner.meter.length, manner.meter.beat
    motifs = [_bar_rhythm(manner, rng) for _ in range(3)]
    starts = [-manner.upbeat] if manner.upbeat else []
    for number in range(bars - 1):
        own = motifs[number % 2 if rng.random() < 0.7 else 2]
        tied = number % 2 and len(own) > 1 and rng.random() < manner.ties
        starts += [number * bar + at for at in own[int(tied) :]]
    if bars > 2 and manner.bars_to_a_chord == 2 and rng.random() < 0.5:
        # The last note is held for two bars.
        return [*(at for at in starts if at < (bars - 2) * bar), (bars - 2) * bar]
    closing = _bar_rhythm(manner, rng) if rng.random() < 0.45 else [0]
    room = bar - manner.upbeat - 2 * beat
    return starts + [(bars - 1) * bar + at for at in closing if at <= max(room, 0)]


def _bar_rhythm(manner: _Manner, rng: Generator) -> list[int]:
    starts, now, meter = [], 0, manner.meter
    if rng.random() < 0.1 * (manner.texture == "tune"):
        return [0] if rng.random() < 0.5 else [0, meter.length - meter.beat]
    spans = np.array([sum(cell) for cell in manner.cells])
    while now < meter.length:
        # A long note seldom starts on a weak beat.
        weak = (spans > meter.beat) & (now // meter.beat % 2 == 1)
        chances = manner.chances * (now + spans <= meter.length) * np.where(weak, 0.15, 1)
        for length in manner.cells[rng.choice(len(spans), p=chances / chances.sum())]:
            starts.append(now)
            now += length
    return starts


def _tune(
    starts: list[int], lengths: list[int], roots: list[int], meter: Meter, rng: Generator
) -> list[int]:
    """Mostly by step, with a note of the chord where it matters."""
    degree, low, tune = int(rng.integers(2, 9)), int(rng.integers(-1, 5)), []
    moves = rng.choice([-2, -1, -1, -1, 0, 0, 1, 1, 1, 2, 3, -3], len(starts)).tolist()
    for start, length, root, move in zip(starts, lengths, roots, moves, strict=True):
        degree += move if low <= degree + move <= low + 8 else -move
        if (start % meter.length == 0 or length > meter.beat) and rng.random() < 0.85:
            degree += next(by for by in (0, -1, 1) if (degree + by - root) % 7 in (0, 2, 4))
        tune.append(degree)
    return tune


def _accompaniment(manner: _Manner, roots: list[int], rng: Generator) -> Iterator[_Note]:
    bar, figure, inverted = manner.meter.length, manner.figure, rng.random() < 0.4
    for number, root in enumerate(roots):
        chord = [root - (14 if root > 2 else 7) + above for above in (0, 2, 4, 7)]
        if inverted:
            chord = [degree for degree in range(-8, 2) if (degree - root) % 7 in (0, 2, 4)]
        rests = number == len(roots) - 1 and rng.random() < 0.4
        pace = bar if rests else manner.pace
        for count, at in enumerate(range(0, bar, pace)):
            if manner.bass_once and count and len(figure) > 1:
                count = 1 + (count - 1) % (len(figure) - 1)
            for tone in figure[count % len(figure)]:
                yield number * bar + at, pace, chord[tone], False
