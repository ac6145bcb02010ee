"""Cut sound to length, and change its speed without changing its pitch."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.media.container import av
from hands2midi.media.encoding import SOUND_HZ, timed_sound

# Long enough that a cut does not click.
_CUT_FADE_S = 0.01


def exactly(blocks: Iterable[Floats], count: int, *, fade_out_s: float = 0.0) -> Iterator[Floats]:
    """So many stereo samples: cut off, or filled up with silence, and faded at both ends."""
    source, done = iter(blocks), 0
    fade_in, fade_out = (SOUND_HZ * max(s, _CUT_FADE_S) for s in (0, fade_out_s))
    while done < count:
        block = next(source, None)
        block = (np.zeros((2, SOUND_HZ), np.float32) if block is None else block)[:, : count - done]
        at = done + np.arange(block.shape[1])
        done += block.shape[1]
        yield np.nan_to_num(block) * np.minimum(at / fade_in, (count - at) / fade_out).clip(0, 1)


def at_speed(blocks: Iterable[Floats], speed: float) -> Iterator[Floats]:
    """Stereo at `SOUND_HZ`, through FFmpeg's atempo, which overlaps and adds short pieces."""
    if speed == 1:
        yield from blocks
        return
    graph = av.filter.Graph()
    tick = Fraction(1, SOUND_HZ)
    source = graph.add_abuffer(sample_rate=SOUND_HZ, format="fltp", layout="stereo", time_base=tick)
    stages = math.ceil(abs(math.log2(speed)) - 1e-9) or 1  # Each is best from a half to double.
    tempos = [graph.add("atempo", f"{speed ** (1 / stages):.9f}") for _ in range(stages)]
    planar = graph.add("aformat", "sample_fmts=fltp")
    graph.link_nodes(source, *tempos, planar, graph.add("abuffersink")).configure()

    def ready() -> Iterator[Floats]:
        while True:
            try:
                frame: Any = graph.pull()
            except av.BlockingIOError, av.EOFError:
                return
            yield frame.to_ndarray()

    for frame in timed_sound(blocks):
        graph.push(frame)
        yield from ready()
    graph.push(None)
    yield from ready()
