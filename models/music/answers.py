"""What the model should say about a performance. UNKNOWN stands where the source does not tell."""

import numpy as np
from corpus.piece import Piece

from hands2midi.arrays import Floats, Ints
from hands2midi.music_model.strokes import Strokes
from hands2midi.rhythm import vocabulary as words
from hands2midi.rhythm.meter import QUARTER
from hands2midi.rhythm.vocabulary import (
    BAR_TICKS,
    BEAT_TICKS,
    UNKNOWN,
    Reach,
    Role,
    Stress,
    index_in,
)

# A step that strays further than this from the tempo, as a logarithm, holds a wait.
_MOST_RUBATO = 0.4


def about_strokes(written: Piece, strokes: Strokes) -> dict[str, np.ndarray]:
    """`written` has a row for each played note, in the strokes' order."""
    rank = np.select([written["role"] == Role.MAIN, written["role"] == UNKNOWN], [0, 1], 2)
    lead = written[np.lexsort((written["start"], rank, strokes.of_note))[strokes.first]]
    main, meter = lead["role"] == Role.MAIN, lead["meter"].astype(int)
    placed = main & (meter != UNKNOWN) & (lead["place"] >= 0) & (lead["place"] < BAR_TICKS[meter])
    beat, within = np.divmod(lead["place"], BEAT_TICKS[meter])
    simple = BEAT_TICKS[meter] == QUARTER
    in_simple = index_in(words.SIMPLE_PLACES, within, UNKNOWN)
    in_compound = index_in(words.COMPOUND_PLACES, within, UNKNOWN)
    stress = np.select([within > 0, beat > 0], [Stress.BETWEEN, Stress.BEAT], Stress.DOWNBEAT)
    return {
        "step": _steps(lead),
        "simple_place": np.where(placed & simple, in_simple, UNKNOWN),
        "compound_place": np.where(placed & ~simple, in_compound, UNKNOWN),
        "beat": np.where(placed, beat, UNKNOWN),
        "stress": np.where(placed, stress, UNKNOWN),
        "meter": meter,
        "quarter_s": _quarters_s(lead["start"], main, strokes.time_s),
        "size": np.where(meter == UNKNOWN, UNKNOWN, lead["size"]).astype(int),
        "swing": np.where(meter == UNKNOWN, UNKNOWN, lead["swung"]),
    }


def _steps(lead: Piece) -> Ints:
    main, unsure = lead["role"] == Role.MAIN, lead["role"] == UNKNOWN
    reached = np.maximum.accumulate(np.where(main | unsure, lead["start"], lead["start"].min()))
    step = index_in(words.STEPS, np.diff(reached, prepend=reached[0]), words.OTHER_STEP)
    rows = np.flatnonzero(main & (lead["start"] == reached))
    old, new = lead[rows[:-1]], lead[rows[1:]]
    slipped = (new["start"] - new["place"] - old["start"] + old["place"]) % BAR_TICKS[old["meter"]]
    # Tuplets that no tick can hold are rounded, and that is no jump.
    jumps = (slipped > QUARTER // 16) & (slipped < BAR_TICKS[old["meter"]] - QUARTER // 16)
    step[rows[1:][jumps & (old["meter"] != UNKNOWN) & (old["size"] == new["size"])]] = words.JUMP
    step[~main] = words.OUT_OF_TIME
    first = np.cumsum(main) <= main
    step[unsure | (np.roll(unsure, 1) & main) | (lead["meter"] == UNKNOWN) | first] = UNKNOWN
    return step


def _quarters_s(start: Ints, main: np.ndarray, time_s: Floats) -> Floats:
    """The tempo around each stroke, over a few dozen strokes."""
    ticks, first = np.unique(start[main], return_index=True)
    if len(ticks) < 2:
        return np.full(len(start), 0.6)
    step = np.diff(ticks) / QUARTER
    pace = np.log(np.diff(time_s[main][first]).clip(0.03) / step)
    weight, window = np.sqrt(step.clip(0, 1)), np.hanning(41)

    def smoothed(values: Floats) -> Floats:
        sums = [np.convolve(each, window)[20:-20] for each in (values * weight, weight)]
        return np.asarray(sums[0] / sums[1])

    rough = smoothed(pace)
    usual = smoothed(pace.clip(rough - _MOST_RUBATO, rough + _MOST_RUBATO))
    return np.asarray(np.exp(np.interp(start, ticks[:-1], usual)))


def about_notes(written: Piece) -> dict[str, np.ndarray]:
    main = written["role"] == Role.MAIN
    following = np.full(len(written), UNKNOWN)
    for right in (0, 1):
        own = main & (written["right"] == right)
        starts = np.unique(written["start"][own])
        following[own] = np.append(starts, UNKNOWN)[
            starts.searchsorted(written["start"][own], "right")
        ]
    trusted = main & (written["length_trust"] > 0) & (written["meter"] != UNKNOWN)
    reach = Reach.UP_TO_NEXT + np.sign(written["start"] + written["length"] - following)
    length = index_in(words.LENGTHS, written["length"], len(words.LENGTHS))
    return {
        "role": written["role"].astype(int),
        "length": np.where(trusted, length, UNKNOWN),
        "reach": np.where(trusted & (following != UNKNOWN), reach, UNKNOWN),
        "length_trust": written["length_trust"],
        "voice": np.where(main, written["lower_voice"], UNKNOWN).astype(int),
        "staccato": np.where(main, written["staccato"], UNKNOWN).astype(int),
    }
