"""When each written moment is played."""

import numpy as np
from corpus.piece import Piece
from numpy.random import Generator

from hands2midi.arrays import Floats, Ints
from hands2midi.rhythm.meter import EIGHTH, QUARTER
from player.pulses import on_pulse
from player.style import Style, wander
from player.waits import waits_s

# No one keeps up shorter steps than these.
_FASTEST_S = 0.062


def moments(piece: Piece, style: Style, rng: Generator) -> tuple[Ints, Floats]:
    """Every tick at which a note starts, with one after the end, and its time in seconds."""
    ticks, first = np.unique(piece["start"], return_index=True)
    lead = piece[first]
    ticks = np.append(ticks, (piece["start"] + piece["length"]).max() + 1)
    step = np.diff(_swung(ticks, lead, style.swing)) / QUARTER
    quarters = ticks[:-1] / QUARTER
    mapped = np.log(lead["quarter_s"].astype(float))
    usual = np.median(mapped)
    pace = usual + np.log(style.pace) + style.follows_map * (mapped - usual).clip(-1, 1.5)
    pace += max(0, np.log(_FASTEST_S / (np.exp(usual) * style.pace * np.median(step))))
    pace += style.drift * wander(rng, quarters, rng.uniform(10, 40))
    pace += style.rubato * wander(rng, np.arange(len(step), dtype=float), rng.uniform(3, 14))
    pace += style.new_tempos * _new_tempos(lead, rng)
    pace += style.surges * _surges(len(step), rng)
    pace += _dwelt(piece, first, style.dwelling, rng)
    # Long notes and rests are not counted out as exactly as they could be, but nearly.
    brevity = (0.25 / (step * np.exp(pace))).clip(0.15, 1.5) ** 0.3
    pace += style.unevenness * brevity * rng.standard_t(3.5, len(step)).clip(-6, 6) * 0.8
    pace += _phrasing(lead, step, style, rng)
    gaps_s = step * np.exp(pace)
    gaps_s += _breaths_s(lead, step, gaps_s, style, rng)
    gaps_s += waits_s(piece, first, gaps_s, np.exp(usual) * style.pace, style, rng)
    return ticks, np.append(0, np.cumsum(gaps_s))


def _new_tempos(lead: Piece, rng: Generator) -> Floats:
    """A level for each section of some bars, which a player sets without being told to."""
    bar = np.unique(lead["start"] - lead["place"], return_inverse=True)[1]
    section = np.cumsum(rng.random(bar.max() + 1) < 1 / 12)
    return np.asarray(rng.standard_normal(section[-1] + 1)[section[bar]])


def _surges(count: int, rng: Generator) -> Floats:
    """Passages that hurry or hold back more and more, and then return to the tempo."""
    moments, surges = np.arange(count), np.zeros(count)
    for peak in rng.integers(count, size=rng.poisson(count / 70)):
        rise, fall = rng.uniform(6, 40), rng.choice([1, 1, 4, 12])
        shape = np.interp(moments, [peak - rise, peak, peak + fall], [0, 1, 0])
        surges += rng.normal(0.2, 1.2) * shape
    return surges.clip(-1.5, 2.5)


def _dwelt(piece: Piece, first: Ints, chance: float, rng: Generator) -> Floats:
    """Single moments that are stretched: at the top of a line, on a new bass, or just before."""
    low, high = (pick.reduceat(piece["pitch"], first) for pick in (np.minimum, np.maximum))
    peak = (high > np.roll(high, 1) + 2) & (high >= np.roll(high, -1))
    bass = (low < np.roll(low, 1) - 6) & (low <= np.roll(low, -1))
    weight = 0.3 + 2 * (peak | bass) + 1.5 * np.roll(peak | bass, -1)
    return np.asarray((rng.random(len(first)) < chance * weight) * rng.uniform(0.3, 1, len(first)))


def _swung(ticks: Ints, lead: Piece, share: float) -> Floats:
    within = np.append(lead["place"] % QUARTER * lead["swung"], 0)
    return np.asarray(
        ticks - within + np.interp(within, [0, EIGHTH, QUARTER], [0, share * QUARTER, QUARTER])
    )


def _phrasing(lead: Piece, step: Floats, style: Style, rng: Generator) -> Floats:
    """Arches over phrases, slowing at some of their ends, and a lilt that each bar repeats."""
    lines, bar = np.unique(lead["start"] - lead["place"], return_inverse=True)
    share = lead["place"] / np.diff(lines, append=lines[-1] + lead["place"].max() + EIGHTH)[bar]
    bars = rng.choice([1, 2, 2, 4, 4, 8])
    upbeat = rng.choice([0, 0, rng.random()])
    phrase, through = np.divmod(
        (bar + share.clip(0, 0.999) + rng.integers(bars) + upbeat) / bars, 1
    )
    weight = rng.exponential(1, int(phrase.max()) + 1)[phrase.astype(int)]
    arch = weight * (1.5 * through ** (2 + bars) + 0.6 * (1 - through) ** 10 - 0.2)
    lilt = 0.4 * rng.standard_normal(6)[(share * 6).astype(int).clip(0, 5)]
    # Some sharpen the contrast of long and short notes, and some soften it.
    contrast = np.log(step / np.roll(step, 1)).clip(-1.4, 1.4) * (step < 1)
    ending = np.zeros(len(step))
    for close in rng.choice(lines, rng.poisson(len(lead) / 200)):
        left = (close - lead["start"]) / QUARTER
        slowing = rng.uniform(1, 6) * (left > 0) * np.exp(-np.abs(left) / rng.uniform(1, 5))
        ending = np.maximum(ending, slowing)
    return np.asarray(style.breathing * (arch + lilt + ending + rng.normal(0, 0.6) * contrast))


def _breaths_s(lead: Piece, step: Floats, gaps_s: Floats, style: Style, rng: Generator) -> Floats:
    """Time taken before and after strong beats and leaps, and saved on long waits."""
    on_beat = on_pulse(lead, gaps_s.sum() / step.sum() / QUARTER, rng.lognormal(-0.55, 0.4))
    stress = np.where(lead["place"] == 0, 1.0, 0.3 * on_beat)
    leap = np.abs(np.diff(lead["pitch"], append=lead["pitch"][-1])) > 14
    room = np.roll(stress, -1) * rng.uniform(0.3, 2.2) + stress * rng.uniform(0, 1) + 0.4 * leap
    taken = room * rng.exponential(1, len(step)) * gaps_s.clip(0.1, 0.4)
    waits = (gaps_s > 0.9) * gaps_s * rng.normal(rng.normal(0, 0.5), 1, len(step))
    return np.asarray(np.maximum(style.breathing * (taken + waits), -0.4 * gaps_s))
