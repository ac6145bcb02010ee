"""Play real clips to record, as a webcam and a keyboard would: python benchmarks/live.py CLIP...

Each clip needs its labels and its sync beside it. The picture is scaled to 720p at 30 frames a
second, and record is kept to one core. Needs Linux and jackd. See docs/measurements/video.md.
"""

import argparse
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import cv2
import numpy as np
from truth import percent, row, true_hands

import hands2midi
from hands2midi import Notes
from hands2midi.arrays import Bools, Image, Texts
from hands2midi.media.video import Video
from hands2midi.notes import LEFT, RIGHT

sys.path += [str(Path(__file__).parents[1] / "tests")]
from devices import Piano, Webcam, jack_server

SIZE = (1280, 720)
FPS = 30
LONGEST_S = 40
JACK_PERIOD = 128
COLUMNS = ("clip", "notes", "live", "delay, 95th percentile", "saved", "frames a second", "MB")


def pictures(clip: Path) -> Iterator[Image]:
    due = 0
    for frame in Video(clip).frames(0, LONGEST_S):
        while due / FPS <= frame.time_s:
            due += 1
            yield cv2.resize(frame.rgb(), SIZE)


def notes_of(clip: Path) -> Notes:
    """On the video's clock, in the order in which they are sent."""
    notes = hands2midi.read_notes(clip.with_suffix(".mid"))
    fit = json.loads(clip.with_suffix(".json").read_text())
    notes = notes.with_columns(hand=true_hands(notes, clip.with_suffix(".csv")))
    notes = hands2midi.Sync(fit["offset"], fit["rate"], fit["transpose"]).seen(notes)
    notes = notes[(notes.onset > 0) & (notes.offset < min(LONGEST_S, Video(clip).duration_s))]
    return notes[np.lexsort((notes.pitch, notes.onset))]


def resident_mb(process: subprocess.Popen[str]) -> int:
    pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") // 2**20


def listen(piano: Piano, arrivals: list[float], done: threading.Event) -> None:
    """Note the time at which each message comes back."""
    while not done.wait(0.001):
        arrivals += [time.perf_counter()] * (len(piano.heard) - len(arrivals))


def hits(hands: Texts, truth: Texts) -> Bools:
    if len(hands) != len(truth):
        sys.exit(f"{len(truth)} notes were played, and {len(hands)} came back.")
    return np.asarray((hands == truth)[truth != ""])


def rehearse(clip: Path, piano: Piano, webcam: Webcam, folder: Path, times: int) -> None:
    notes, starts, memory_mb = notes_of(clip), [], []
    words = ["record", "--camera", webcam.url, "--port", "piano", "--out-port", "synth"]
    command = [sys.executable, "-u", "-m", "hands2midi", *words, "-o", "take", "-o", "split.csv"]
    core = str(max(os.sched_getaffinity(0)))
    arrivals, done = list[float](), threading.Event()
    with subprocess.Popen(
        ["taskset", "-c", core, *command], cwd=folder, stdout=subprocess.PIPE, text=True
    ) as record:
        if not any(line.startswith("Ready") for line in record.stdout):
            sys.exit("record never got ready.")
        threading.Thread(target=listen, args=(piano, arrivals, done), daemon=True).start()
        for _ in range(times):
            webcam.began = time.perf_counter()
            starts.append(webcam.began)
            piano.play(notes, webcam.began)
            time.sleep(0.5)
            memory_mb.append(resident_mb(record))
        done.set()
        record.send_signal(signal.SIGINT)
        record.communicate()

    truth = np.tile(notes.hand, times)
    status = np.array([message[0] for message in piano.heard[: len(arrivals)]])
    strikes = status >> 4 == 9
    live = hits(np.where(status[strikes] & 15, LEFT, RIGHT), truth)
    delays_s = np.array(arrivals)[strikes] - np.add.outer(starts, notes.onset).ravel()
    split = hands2midi.read_notes(folder / "split.csv")
    saved = np.empty_like(truth)
    saved[np.argsort(np.tile(notes.pitch, times), kind="stable")] = split.hand[
        np.lexsort((split.onset, split.pitch))
    ]
    frames_s = [frame.time_s for frame in Video(folder / "take.mp4").frames(0, 60)]
    tenths = memory_mb[:: max(times // 10, 1)]
    row(
        [
            clip.stem,
            len(truth),
            percent(live),
            f"{1000 * np.percentile(delays_s, 95):.0f} ms",
            percent(hits(saved, truth)),
            f"{len(frames_s) / frames_s[-1]:.1f}",
            ", ".join(map(str, tenths)),
        ]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clips", nargs="+", type=Path)
    parser.add_argument("--times", type=int, default=1, help="how often a clip is played in a take")
    options = parser.parse_args()
    row(COLUMNS)
    with jack_server(shutil.which, JACK_PERIOD):
        for clip in options.clips:
            with (
                closing(Piano()) as piano,
                closing(Webcam(pictures(clip), FPS)) as webcam,
                tempfile.TemporaryDirectory() as folder,
            ):
                rehearse(clip, piano, webcam, Path(folder), options.times)


if __name__ == "__main__":
    main()
