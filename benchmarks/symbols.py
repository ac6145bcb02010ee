"""Chord symbols beside the chord tracks of pop songs: python benchmarks/symbols.py DATA [tuning]"""

import sys
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from truth import row

from hands2midi.arrays import Ints
from hands2midi.listening.harmony import QUALITIES
from hands2midi.midi.parts import places
from hands2midi.midi.performance import read_performance
from hands2midi.notation.symbols import Harmony, harmonies
from hands2midi.rhythm.meter import QUARTER
from hands2midi.rhythm.timing import BarReading, Timing
from hands2midi.rhythm.vocabulary import METERS

sys.path.append(str(Path(__file__).parents[1] / "models"))
from corpus.sequenced import read_song

# The pitches, their true timing, and the pitch classes of the chord that starts at each tick.
Song = tuple[Ints, Timing, dict[int, frozenset[int]]]


def songs(data: Path, *, tuning: bool) -> Iterator[Song]:
    """Those in one meter throughout."""
    for path in sorted((data / "train/scores/pop909").glob("*.mid")):
        if (zlib.crc32(path.stem.encode()) % 2 == 0) != tuning:
            continue
        if not len(piece := read_song(path)) or np.ptp(piece["meter"]):
            continue
        meter, start = METERS[piece["meter"][0]], piece["start"]
        lines = range(start[0] - piece["place"][0], start[-1] + 1, meter.length)
        bars = [BarReading(line, meter, piece["quarter_s"][0] / QUARTER) for line in lines]
        performance = read_performance(path)
        _, channel, struck, _ = places(performance)
        ticks = (struck * QUARTER // performance.file.ticks_per_beat)[channel == 1]
        tones = performance.notes.pitch[channel == 1] % 12
        chords = {int(t): frozenset(tones[ticks == t].tolist()) for t in np.unique(ticks)}
        yield piece["pitch"], Timing(start, start + piece["hold"], bars, "file"), chords


def figures(found: list[Harmony], chords: dict[int, frozenset[int]]) -> list[float]:
    """Of our changes and of the true ones, the share on the same beat; and of right beats."""
    ours = {
        tick // QUARTER: frozenset((root + step) % 12 for step in QUALITIES[quality][1])
        for tick, root, quality in found
    }
    true = {tick // QUARTER: tones for tick, tones in chords.items()}
    right, shared, now = [], 0, [frozenset[int](), frozenset[int]()]
    counts = [0, 0]
    for beat in range(min(true), max(true) + 1):
        before, now = now, [ours.get(beat, now[0]), true.get(beat, now[1])]
        changed = [old != new for old, new in zip(before, now, strict=True)]
        counts = [count + new for count, new in zip(counts, changed, strict=True)]
        shared += all(changed)
        right.append(now[0] == now[1])
    return [shared / counts[0], shared / counts[1], float(np.mean(right))]


def main(data: Path, *, tuning: bool) -> None:
    each = [figures(harmonies(*song[:2]), song[2]) for song in songs(data, tuning=tuning)]
    row(["songs", "symbols on a change", "changes with a symbol", "beats with the true tones"])
    row([len(each), *(f"{mean:.1%}" for mean in np.mean(each, axis=0))])


if __name__ == "__main__":
    main(Path(sys.argv[1]), tuning="tuning" in sys.argv)
