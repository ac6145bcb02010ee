"""How fast a film is made, and in how much memory: python benchmarks/film.py DATA [SECONDS...]

The footage is that of speed.py: the busiest real clip at 1080p30, looped. It is split first, so
that the times are those of the film alone. Needs ffmpeg.
"""

import argparse
import os
import resource
import tempfile
from pathlib import Path

from speed import Loop, timed

from hands2midi.media.video import Video

STYLES = {"wide": [], "tall, with score and names": ["--shape=tall", "--score", "--labels=names"]}


def processor_s() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("lengths_s", type=float, nargs="*", default=[50, 200])
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["HANDS2MIDI_CACHE"] = scratch
        loop, film = Loop.make(asked.data, Path(scratch)), Path(scratch) / "film.mp4"
        for length_s in asked.lengths_s:
            video, midi, _ = loop.repeated(length_s)
            timed("split", video, midi, "-o", film.with_suffix(".mid"))
            for name, options in STYLES.items():
                before_s = processor_s()
                took_s, peak_mb = timed("film", video, midi, "-o", film, *options)
                used_s, lasts_s = processor_s() - before_s, Video(film).duration_s
                print(
                    f"{lasts_s:.0f} s, {name}: {took_s:.1f} s, {lasts_s / took_s:.2f} times real "
                    f"time; {used_s:.1f} s of processor; {peak_mb:.0f} MB; "
                    f"{film.stat().st_size * 8e-6 / lasts_s:.1f} Mbit/s",
                    flush=True,
                )


if __name__ == "__main__":
    main()
