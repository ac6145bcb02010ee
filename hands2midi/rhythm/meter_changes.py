"""Find a few bars in another meter, once the beats are known.

The model votes on a meter by a dozen bars at a time, and outvotes so short a stretch. It does hear
the first beats in it, though, and those can be counted.
"""

from dataclasses import replace

import numpy as np

from hands2midi.arrays import Bools, Floats, Ints
from hands2midi.music_model.network import Answers
from hands2midi.rhythm.meter import Meter
from hands2midi.rhythm.sections import Section
from hands2midi.rhythm.signatures import Signature
from hands2midi.smoothing import cheapest_path, runs

# Meters with one beat, that music goes between. First beats are judged by the first two.
_FAMILIES = ((Meter(3, 4), Meter(4, 4), Meter(5, 4)), (Meter(6, 8), Meter(9, 8)))
# In nats: a change, each bar in the other meter, a slip in the count, and the most a beat says.
_CHANGE, _FOREIGN_BAR, _SLIP, _MOST = 3.0, 0.7, 7.0, 2.5
_FEWEST_BARS, _SURE = 4, 0.55


def with_changes(section: Section, votes: Answers, ticks: Ints, in_time: Bools) -> list[Section]:
    """The section, or its parts. `ticks` count from a bar line, for every stroke of the piece."""
    own = section.signature
    family = next((family for family in _FAMILIES if own.printed in family), None)
    kept = section.start + np.flatnonzero(in_time[section.start : section.stop])
    kept = kept[ticks[kept] % own.beat == 0]
    if section.given or family is None or len(kept) < 4 * _FEWEST_BARS:
        return [section]
    signatures = [Signature.of(meter) for meter in family]
    beats, first = np.unique(ticks[kept] // own.beat, return_index=True)
    stroke = np.full(np.ptp(beats) + 1, -1)
    stroke[beats - beats[0]] = kept[first]
    heard = np.mean([np.exp(each.beat_chances(votes)[:, 0]) for each in signatures[:2]], axis=0)
    chance = np.where(stroke < 0, 0.15, heard[stroke])
    meter, place = _counted(chance, [each.beats for each in signatures], family.index(own.printed))

    chosen = np.full(len(meter), family.index(own.printed))
    for start, stop in runs(meter):
        firsts = chance[start:stop][place[start:stop] == 0]
        edges = stroke[[start, min(stop, len(stroke) - 1)]]
        if len(firsts) >= _FEWEST_BARS and firsts.mean() > _SURE and (edges >= 0).all():
            chosen[start:stop] = meter[start]
    starts = [start for start, _ in runs(chosen)]
    edges = np.array([section.start, *stroke[starts[1:]], section.stop])
    return [
        replace(section, start=int(start), stop=int(stop), signature=signatures[chosen[beat]])
        for beat, start, stop in zip(starts, edges, edges[1:], strict=False)
    ]


def _counted(chance: Floats, counts: list[int], own: int) -> tuple[Ints, Ints]:
    """For each beat, by its chance of being a first beat: its meter, and its place in the bar."""
    meter = np.repeat(np.arange(len(counts)), counts)
    place = np.concatenate([np.arange(count) for count in counts])
    last = place == np.array(counts)[meter] - 1
    same = meter[:, None] == meter
    prices = np.where(same, _SLIP, 1e3)
    prices[same & (place[:, None] + 1 == place)] = 0
    prices[last[:, None] & (place == 0)] = np.where(same, 0, _CHANGE)[last[:, None] & (place == 0)]
    odds = np.log(chance.clip(1e-3) / (1 - chance).clip(1e-3)).clip(-_MOST, _MOST)
    costs = (place == 0) * (_FOREIGN_BAR * (meter != own) - odds[:, None])
    costs[[0, -1]] += _CHANGE * (meter != own)
    path = cheapest_path(costs, prices)
    return meter[path], place[path]
