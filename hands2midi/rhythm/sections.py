"""Choose a meter and a tempo for each stretch of a piece, from the model's votes and the hints."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.music_model.network import Answers
from hands2midi.rhythm.hints import MOST_SCALED, NEAR_S, Hints, nearest
from hands2midi.rhythm.meter import QUARTER, Meter
from hands2midi.rhythm.signatures import Signature
from hands2midi.rhythm.taps import tapped_beat_s
from hands2midi.rhythm.vocabulary import METERS, QUARTERS_S, UNKNOWN
from hands2midi.smoothing import runs, steadiest

# Neighbouring strokes vote alike, so they vote in groups. Prices are in nats, against a group's.
_GROUP = 8
_DRIFT, _NEW_TEMPO, _NEW_METER, _REGROUPING = 1.5, 50.0, 70.0, 90.0
# A short take has fewer votes to pay with, so below this many groups the prices fall.
_FULL_LENGTH, _LEAST_SHARE = 70, 0.25
_LEAST_VOTE = 2e-4
# Editions have longer bars than the model expects: nats for each doubling from 1 to 4 seconds.
_FOR_LONG_BARS = 0.6
# How far the playing may stray from a tempo that was given, as a deviation of its logarithm.
_STRAYING = 0.13
# Fewer strokes than this are written in common time, at the tempo that suits it.
_TOO_FEW_TO_TELL = 8
_TEMPOS, _DOUBLING = len(QUARTERS_S), 5
_DUPLE, _COMMON = (METERS.index(Meter(count, 4)) for count in (2, 4))
# Two bars of the one meter make a bar of the other.
_KIN = ({Meter(2, 4), Meter(4, 4)}, {Meter(6, 8), Meter(12, 8)})


@dataclass(frozen=True, slots=True)
class Section:
    """Strokes in one meter. Each but the first section starts with a bar."""

    start: int
    stop: int
    signature: Signature
    given: bool


@dataclass(frozen=True, slots=True)
class Plan:
    """For each stroke: the length of the model's quarter, and the share of the votes for it."""

    sections: list[Section]
    quarter_s: Floats
    support: Floats

    def each(self, values: list[int] | list[float]) -> np.ndarray:
        """Spread a value for each section over its strokes."""
        return np.repeat(values, [section.stop - section.start for section in self.sections])


def plan(answers: Answers, time_s: Floats, hints: Hints) -> Plan:
    """`answers` are those that the model gave without a meter or a tempo."""
    count, given = len(time_s), given_meters(time_s, hints)
    if count < _TOO_FEW_TO_TELL and not given:
        given = {0: METERS[_COMMON]}
    chances = _pooled(answers, min(given, default=count))
    bar_s = np.array([meter.length / QUARTER for meter in METERS])[:, None] * QUARTERS_S
    votes = np.log(chances + _LEAST_VOTE) + _FOR_LONG_BARS * np.log2(bar_s).clip(0, 2)
    votes -= _objections(time_s, given, hints)
    firsts = np.union1d(np.arange(0, count, _GROUP), list(given)).astype(int)
    sizes = np.diff(firsts, append=count)
    costs = -np.add.reduceat(votes.reshape(count, -1), firsts) / _GROUP
    prices = _prices() * np.clip(len(firsts) / _FULL_LENGTH, _LEAST_SHARE, 1)
    meter, tempo = np.divmod(np.repeat(steadiest(costs, prices), sizes), _TEMPOS)

    around = np.abs(np.arange(_TEMPOS) - tempo[:, None]) <= 1
    weights = np.exp(votes[np.arange(count), meter]).clip(1e-30) * around
    pace = _smoothed(weights @ np.log(QUARTERS_S) / weights.sum(axis=1), tempo)
    scaled = np.zeros(count)
    for at_s, factor in hints.factors:
        if time_s[0] - NEAR_S <= at_s:
            scaled[time_s >= at_s - NEAR_S] += np.log(factor)
    pace -= scaled.clip(-np.log(MOST_SCALED), np.log(MOST_SCALED))
    support = (chances[np.arange(count), meter] * around).sum(axis=1)
    sections = _sections(meter, answers, chances.sum(axis=2), given, hints)
    return Plan(sections, np.exp(pace), support)


def _pooled(answers: Answers, first_given: int) -> Floats:
    """Each stroke's chance of each meter and tempo, with the votes that count for two."""
    chances = np.exp(answers["meter_and_tempo"]).reshape(-1, len(METERS), _TEMPOS)
    # Where a meter is given, the model may have heard the beat and only miscounted it.
    for compound in (False, True):
        alike = [meter.compound == compound for meter in METERS]
        chances[first_given:, alike] += 0.1 * chances[first_given:, alike].sum(1, keepdims=True)
    # A slow 2/4 is 4/4 in halved values, and today's reader would rather count four.
    slow = int(QUARTERS_S.searchsorted(0.85))
    chances[:, _COMMON, slow - _DOUBLING : -_DOUBLING] += chances[:, _DUPLE, slow:]
    chances[:, _DUPLE, slow:] /= 2
    chances[first_given:, _DUPLE] += chances[first_given:, _COMMON]
    return chances


def given_meters(time_s: Floats, hints: Hints) -> dict[int, Meter]:
    """The meters that the user gave, by their first stroke."""
    given = {0: hints.meter} if hints.meter else {}
    for at_s, meter in sorted(hints.meters, key=lambda change: change[0]):
        given |= {int(stroke): meter for stroke in nearest(time_s, [at_s])}
    return given


def _objections(time_s: Floats, given: dict[int, Meter], hints: Hints) -> Floats:
    """What the hints hold against each meter and tempo, at each stroke."""
    objections = np.zeros((len(time_s), len(METERS), _TEMPOS), np.float32)
    # The quarters in the beat that a given tempo counts, as the model sees them.
    counted = np.tile([(hints.beat or meter.beat) / QUARTER for meter in METERS], (len(time_s), 1))
    for start, stop in pairwise([*sorted(given), len(time_s)]):
        signature = Signature.of(given[start])
        others = np.array([meter.compound != signature.compound for meter in METERS])
        if signature.plain != UNKNOWN:
            others = np.arange(len(METERS)) != signature.plain
        objections[start:stop, others] = 1e3
        counted[start:stop] = (hints.beat or given[start].beat) / QUARTER / signature.size
    beat_s = tapped_beat_s(time_s, hints.taps_s)
    beat_s[np.isnan(beat_s)] = 60 / hints.bpm if hints.bpm else np.nan
    apart = np.log(QUARTERS_S * counted[:, :, None] / beat_s[:, None, None]) / _STRAYING
    return np.asarray(objections + np.nan_to_num(0.5 * apart**2).clip(0, 200))


def _prices() -> Floats:
    """Of going from each meter and tempo to each other."""
    steps = np.abs(np.arange(_TEMPOS)[:, None] - np.arange(_TEMPOS))
    tempo = np.minimum(_DRIFT * steps**2 + _DRIFT * steps, _NEW_TEMPO)
    meter = np.array(
        [[_REGROUPING if {old, new} in _KIN else _NEW_METER for new in METERS] for old in METERS]
    )
    prices = meter[:, None, :, None] + 0.5 * tempo[None, :, None, :]
    for same in range(len(METERS)):
        prices[same, :, same] = tempo
    return np.asarray(prices.reshape(len(METERS) * _TEMPOS, -1))


def _smoothed(pace: Floats, tempo: Ints) -> Floats:
    """Average over a few groups, but not across a new tempo."""
    window = np.hanning(3 * _GROUP + 1)
    parts = np.split(pace, np.flatnonzero(np.abs(np.diff(tempo)) > 2) + 1)
    padded = (np.pad(part, len(window) // 2, mode="edge") for part in parts)
    return np.concatenate([np.convolve(part, window / window.sum(), "valid") for part in padded])


def _sections(
    meter: Ints, answers: Answers, chances: Floats, given: dict[int, Meter], hints: Hints
) -> list[Section]:
    free = min(given, default=len(meter))
    stretches, starts, signatures = runs(meter[:free]), [0], []
    for start, stop in stretches:
        sizes = answers["size"][start:stop].mean(axis=0)
        # A given tempo counts the beats of an ordinary meter.
        usual = Signature.of(METERS[meter[start]])
        asked = hints.bpm or hints.taps_s or hints.pickup
        signatures.append(usual if asked else Signature.likeliest(meter[start], sizes))
        if start:
            within = range(max(start - 2 * _GROUP, starts[-1] + 1), min(start + 2 * _GROUP, stop))
            starts.append(_border(within, signatures[-2], signatures[-1], answers, chances))
    found = [
        (start, signature, False) for start, signature in zip(starts, signatures, strict=False)
    ]
    found += [(start, Signature.of(given[start]), True) for start in sorted(given)]
    stops = [*(start for start, _, _ in found[1:]), len(meter)]
    return [Section(a, b, s, told) for (a, s, told), b in zip(found, stops, strict=True)]


def _border(
    within: range, old: Signature, new: Signature, answers: Answers, chances: Floats
) -> int:
    """The stroke at which both meters expect a bar line, and the votes turn."""
    near = {name: answers[name][within] for name in ("beat", "simple_place", "compound_place")}
    lean = np.log((chances[within, old.plain] + 0.01) / (chances[within, new.plain] + 0.01))
    merit = 0.3 * (np.cumsum(lean) - lean)
    for signature in (old, new):
        first = signature.places(near, None)[1][:, 0] + signature.beat_chances(near)[:, 0]
        merit += np.log(np.exp(first) + 0.01)
    return within[int(merit.argmax())]
