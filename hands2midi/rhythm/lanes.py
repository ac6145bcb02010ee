"""A lane: one candidate pulse, with all that the model says of the strokes when it counts so."""

from dataclasses import dataclass

import numpy as np

from hands2midi.arrays import Bools, Floats
from hands2midi.music_model.network import Answers
from hands2midi.rhythm.candidates import candidates
from hands2midi.rhythm.demands import Demands
from hands2midi.rhythm.meter import QUARTER
from hands2midi.rhythm.passage import Passage
from hands2midi.rhythm.signatures import Signature
from hands2midi.rhythm.vocabulary import OUT_OF_TIME, plain

# Whether a stroke is in time is asked of the lane that has most support over so many around it.
_AROUND = 65
# A size of values with this chance is beyond doubt, and the least likely keeps this much support.
_USUAL_SIZE = 0.3
_ODD_SIZE = 0.1
# The usual gap at a stroke is the mean of so many on each side.
_GAPS_AROUND = 16


@dataclass(frozen=True, slots=True)
class Lane:
    """Each array has a row per stroke.

    `tick_s` is the length of a printed tick, and `gap_s` the usual time between strokes. `share` is
    that of the votes, and `fit` the model's chance, once it has counted, that the pulse is true.
    """

    signature: Signature
    swung: bool
    tick_s: Floats
    gap_s: Floats
    share: Floats
    answers: Answers
    stroke_rows: Floats

    @property
    def fit(self) -> Floats:
        return np.exp(self.answers["fit"][:, 1])


def lanes_of(passage: Passage, demands: Demands) -> list[Lane]:
    found = candidates(passage.votes, demands)
    counts = passage.count([each.pulse for each in found], demands.downbeats, demands.on_beats)
    lanes, gap_s = [], _usual_gap_s(passage.strokes.time_s)
    for candidate, counted in zip(found, counts, strict=True):
        signature, pulse, share = candidate.signature, candidate.pulse, candidate.share
        sizes = np.average(counted.answers["size"], axis=0, weights=share)
        if demands.meters and demands.beat_s is None and (known := plain(signature.printed)):
            # The votes do not tell 2/4 from 4/4, but a given 2/4 speaks for bars that look like it.
            share = share * min(np.exp(sizes[known[1]]) / _USUAL_SIZE + _ODD_SIZE, 1)
        elif not demands.meters and demands.beat_s is None and not pulse.swung.any():
            quarter_s = float(np.average(pulse.quarter_s, weights=share))
            signature = Signature.likeliest(signature.plain, sizes, quarter_s)
        tick_s = pulse.quarter_s / QUARTER / float(signature.size)
        swung = bool(pulse.swung.any())
        answers, rows = counted.answers, counted.stroke_rows
        lanes.append(Lane(signature, swung, tick_s, gap_s, share, answers, rows))
    return lanes


def _usual_gap_s(time_s: Floats) -> Floats:
    strokes, last = np.arange(len(time_s)), len(time_s) - 1
    before, after = (strokes - _GAPS_AROUND).clip(0), (strokes + _GAPS_AROUND).clip(0, last)
    return np.asarray((time_s[after] - time_s[before]) / (after - before).clip(1))


def in_time(lanes: list[Lane]) -> Bools:
    """Which strokes have a place of their own in the bar."""
    around = np.hanning(_AROUND)
    support = [np.convolve(lane.share * lane.fit, around)[_AROUND // 2 :] for lane in lanes]
    out = np.array([lane.answers["step"][:, OUT_OF_TIME] for lane in lanes])
    strokes = np.arange(out.shape[1])
    return is_in_time(out[np.argmax(support, axis=0)[strokes], strokes])


def is_in_time(out_of_time: Floats) -> Bools:
    """From each stroke's log-probability of being out of time. At least one is not."""
    return np.asarray((out_of_time < np.log(0.5)) | (out_of_time == out_of_time.min()))
