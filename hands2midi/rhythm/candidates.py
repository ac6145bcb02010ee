"""The few pulses that are worth trying, from the model's votes on meter and tempo."""

from dataclasses import dataclass

import numpy as np

from hands2midi.arrays import Floats, Ints
from hands2midi.music_model.network import Answers
from hands2midi.rhythm.demands import Demands
from hands2midi.rhythm.meter import QUARTER, Meter
from hands2midi.rhythm.pulse import Pulse
from hands2midi.rhythm.signatures import Signature
from hands2midi.rhythm.vocabulary import BEAT_TICKS, METERS, QUARTERS_S, TEMPOS_TO_A_DOUBLING
from hands2midi.smoothing import steadiest

# Neighbouring strokes vote alike, so they vote in groups.
_GROUP = 8
# In groups that are wholly for a pulse: the price of moving by one tempo, and that of any leap.
_DRIFT = 0.3
_LEAP = 16.0
# Votes for twice or half a tempo, in any meter, hear the same pulse and only count it otherwise.
# They carry a track through at this weight, or it would double wherever the notes get longer.
_KINDRED = 12.0
# Each pulse costs a pass of the model. A long piece may need more, for its changes.
_MOST_PULSES = 4
_STROKES_TO_ONE_MORE = 2500
_MOST_IN_A_LONG_PIECE = 6
# A further pulse must have this share of all votes, or the votes of so many strokes.
_LEAST_SHARE = 0.005
_FEWEST_VOTES = 3
# How far the playing may stray from a tempo that was given, as a deviation of its logarithm.
_STRAYING = 0.13
# It never strays by more deviations than these, so twice or half that tempo is never tried.
_MOST_DEVIATIONS = 4
# A tempo counts as given unless it is this far from those that the votes can name.
_BEYOND_VOTES = 0.1
# The meters that a given tempo may be meant for.
_ORDINARY = (*METERS, Meter(2, 4))
_PACES = np.log(QUARTERS_S)
_APART = np.abs(np.arange(len(QUARTERS_S))[:, None] - np.arange(len(QUARTERS_S)))
_NEAR = (_APART <= 1).astype(np.float32)
_DOUBLINGS = (_APART % TEMPOS_TO_A_DOUBLING == 0).astype(np.float32)


@dataclass(frozen=True, slots=True)
class Candidate:
    """`share` is each stroke's share of the votes."""

    signature: Signature
    pulse: Pulse
    share: Floats


def candidates(votes: Answers, demands: Demands) -> list[Candidate]:
    """Each follows one meter all through, at the tempo with most of the votes still unclaimed."""
    meters = demands.meters or (METERS if demands.beat_s is None else _ORDINARY)
    signatures = [Signature.of(meter) for meter in meters]
    given = [_given_pace(signature, demands, len(votes["swing"])) for signature in signatures]
    allowed = list(map(_allowed, given))
    chances = _chances(votes, signatures, allowed)
    count, unclaimed = len(chances), chances.copy()
    most = min(_MOST_PULSES + count // _STROKES_TO_ONE_MORE, _MOST_IN_A_LONG_PIECE)
    heard = _KINDRED * chances.sum(axis=1) @ _DOUBLINGS
    kindred = [heard * suits for suits in allowed]
    tracks = [_track(chances[:, n] + kindred[n]) for n in range(len(signatures))]
    found: list[Candidate] = []
    while len(found) < most:
        claims = [(unclaimed[:, n] * _NEAR[track]).sum() for n, track in enumerate(tracks)]
        best = int(np.argmax(claims))
        if found and claims[best] < min(_LEAST_SHARE * count, _FEWEST_VOTES):
            break
        share = (chances[:, best] * _NEAR[tracks[best]]).sum(axis=1)
        near = (chances[:, best] + kindred[best] + 1e-12) * _NEAR[tracks[best]]
        pace = _smoothed(near @ _PACES / near.sum(axis=1), tracks[best])
        beyond = np.abs(given[best] - given[best].clip(_PACES[0], _PACES[-1])) > _BEYOND_VOTES
        pulse = _pulse(signatures[best], np.where(beyond, given[best], pace), votes, demands)
        found.append(Candidate(signatures[best], pulse, share))
        unclaimed[:, best] *= _APART[tracks[best]] > 2
        tracks[best] = _track(unclaimed[:, best] + kindred[best])
    return found


def meter_shares(votes: Answers, quarter_s: Floats) -> dict[Meter, float]:
    """The share of the votes for each ordinary meter, where a printed quarter lasts so long."""
    signatures = [Signature.of(meter) for meter in _ORDINARY]
    allowed = [_allowed(np.log(quarter_s * float(each.size))) for each in signatures]
    shares = _chances(votes, signatures, allowed).sum(axis=2).mean(axis=0)
    return dict(zip(_ORDINARY, shares.tolist(), strict=True))


def _given_pace(signature: Signature, demands: Demands, count: int) -> Floats:
    """The logarithm of the seconds in the model's quarter, at each stroke, or NaN."""
    if demands.beat_s is None:
        return np.full(count, np.nan)
    beat = demands.beat or signature.printed.beat
    return np.log(demands.beat_s / beat * QUARTER * float(signature.size))


def _chances(votes: Answers, signatures: list[Signature], allowed: list[Floats]) -> Floats:
    """Each stroke's chance of each signature and tempo, among those that are allowed."""
    voted = np.exp(votes["meter_and_tempo"]).reshape(-1, len(METERS), len(QUARTERS_S))
    chances = np.empty((len(voted), len(signatures), len(QUARTERS_S)))
    for column, (signature, suits) in enumerate(zip(signatures, allowed, strict=True)):
        own = voted[:, signature.counted_as]
        if len(signatures) < len(METERS):
            # Where a meter is given, the model may have heard its beat and only miscounted it.
            own = own + 0.05 * voted[:, BEAT_TICKS[signature.counted_as] == BEAT_TICKS].sum(axis=1)
        chances[:, column] = (own + 1e-5) * suits
    return np.asarray(chances / chances.sum(axis=(1, 2), keepdims=True))


def _allowed(given: Floats) -> Floats:
    """For each stroke, how well each tempo suits the pace that is given for it, from 0 to 1."""
    apart = np.nan_to_num((_PACES - given[:, None].clip(_PACES[0], _PACES[-1])) / _STRAYING)
    return np.asarray(np.exp(-0.5 * np.square(apart)) * (np.abs(apart) < _MOST_DEVIATIONS))


def _track(chances: Floats) -> Ints:
    """The steadiest tempo for each stroke. Where it has few votes, it still follows them."""
    firsts = np.arange(0, len(chances), _GROUP)
    votes = np.add.reduceat(chances @ _NEAR + 0.3 * chances, firsts)
    merit = np.sqrt(votes / _GROUP / (1 + _KINDRED))
    prices = np.minimum(_DRIFT * (_APART**2 + _APART) / 2, _LEAP)
    return np.repeat(steadiest(-merit, prices), _GROUP)[: len(chances)]


def _smoothed(pace: Floats, track: Ints) -> Floats:
    """Average over a few groups, but not across a new tempo."""
    window = np.hanning(3 * _GROUP + 1)
    parts = np.split(pace, np.flatnonzero(np.abs(np.diff(track)) > 2) + 1)
    padded = (np.pad(part, len(window) // 2, mode="edge") for part in parts)
    return np.concatenate([np.convolve(part, window / window.sum(), "valid") for part in padded])


def _pulse(signature: Signature, pace: Floats, votes: Answers, demands: Demands) -> Pulse:
    swung = heard_swung(votes) if demands.swing is None else demands.swing
    swung = swung and signature.beat == QUARTER
    return Pulse(np.full(len(pace), signature.counted_as), np.exp(pace), np.full(len(pace), swung))


def heard_swung(votes: Answers) -> bool:
    return bool(np.exp(votes["swing"][:, 1]).mean() > 0.5)
