"""What the model should say about a performance. UNKNOWN stands where the source does not tell."""

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.music_model.strokes import Strokes
from hands2midi.rhythm import vocabulary as words
from hands2midi.rhythm.meter import QUARTER
from hands2midi.rhythm.vocabulary import METERS, UNKNOWN, Reach, Role, index_in
from hands2midi.simulation.player.piece import Piece

_BEATS = np.array([meter.beat for meter in METERS])
_LENGTHS = np.array([meter.length for meter in METERS])


def about_strokes(written: Piece, strokes: Strokes) -> dict[str, np.ndarray]:
    """`written` has a row for each played note, in the strokes' order."""
    rank = np.select([written["role"] == Role.MAIN, written["role"] == UNKNOWN], [0, 1], 2)
    lead = written[np.lexsort((written["start"], rank, strokes.of_note))[strokes.first]]
    main, unsure, meter = lead["role"] == Role.MAIN, lead["role"] == UNKNOWN, lead["meter"]
    reached = np.maximum.accumulate(np.where(main | unsure, lead["start"], lead["start"].min()))
    step = index_in(words.STEPS, np.diff(reached, prepend=reached[0]), words.OTHER_STEP)
    step = np.where(main, step, words.OUT_OF_TIME)
    step[unsure | (np.roll(unsure, 1) & main) | (meter == UNKNOWN) | (np.cumsum(main) <= main)] = (
        UNKNOWN
    )

    placed = main & (meter != UNKNOWN) & (lead["place"] >= 0) & (lead["place"] < _LENGTHS[meter])
    beat, within = np.divmod(lead["place"], _BEATS[meter])
    simple = _BEATS[meter] == QUARTER
    in_simple = index_in(words.SIMPLE_PLACES, within, UNKNOWN)
    in_compound = index_in(words.COMPOUND_PLACES, within, UNKNOWN)
    return {
        "step": step,
        "simple_place": np.where(placed & simple, in_simple, UNKNOWN),
        "compound_place": np.where(placed & ~simple, in_compound, UNKNOWN),
        "beat": np.where(placed, words.FIRST_BEATS[meter] + beat, UNKNOWN),
        "meter": meter.astype(int),
        "quarter_s": _quarters_s(lead["start"], main, strokes.time_s),
        "size": np.where(meter == UNKNOWN, UNKNOWN, lead["size"]).astype(int),
        "swing": np.where(meter == UNKNOWN, UNKNOWN, lead["swung"]),
    }


def _quarters_s(start: Ints, main: np.ndarray, time_s: Floats) -> Floats:
    """The tempo around each stroke, over a few dozen strokes."""
    ticks, first = np.unique(start[main], return_index=True)
    if len(ticks) < 2:
        return np.full(len(start), 0.6)
    step = np.diff(ticks) / QUARTER
    pace = np.log(np.diff(time_s[main][first]).clip(0.03) / step)
    weight, window = np.sqrt(step.clip(0, 1)), np.hanning(41)
    sums = [np.convolve(values, window)[20:-20] for values in (pace * weight, weight)]
    return np.asarray(np.exp(np.interp(start, ticks[:-1], sums[0] / sums[1])))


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
    }
