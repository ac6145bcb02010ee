"""Score chords and tempo: python benchmarks/listening.py DATA"""

import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import numpy as np

import hands2midi
from hands2midi.listening.beats import felt_strums
from hands2midi.listening.harmony import ROOTS
from hands2midi.listening.onsets import onsets
from hands2midi.media.audio import Recording
from hands2midi.workflows.tempo import arm_strokes

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from strumming import SHAPES, strum, wrist


def synthesised_chords(scratch: Path) -> None:
    rng, hits = np.random.default_rng(0), defaultdict(list)
    every = [(root, quality) for root in range(12) for quality in SHAPES]
    played = [every[n] for n in rng.permutation(len(every))]
    path = strum(scratch / "all.wav", played, cents=-20)
    began = time.perf_counter()
    found = hands2midi.chords(path).chords
    print(f"Chords at {found[-1].end_s / (time.perf_counter() - began):.0f} times real time")
    for number, (root, quality) in enumerate(played):
        chord = next(chord for chord in found if chord.end_s > 1.2 * number + 0.6)
        hits[quality].append((chord.root, chord.quality) == (ROOTS[root], quality))
    print("Synthesised, right of 12:", {quality: sum(hits[quality]) for quality in SHAPES})


def simulated_wrists(scratch: Path) -> None:
    offline, live = [], []
    for bpm in range(50, 221, 2):
        lines = wrist(bpm, seed=bpm)
        (scratch / "wrist.csv").write_text("\n".join(lines))
        offline.append(abs(hands2midi.tempo(scratch / "wrist.csv").bpm / bpm - 1))
        readings = hands2midi.live_tempo(lines[:600])
        live += [abs((now or 0) / bpm - 1) for time_s, now in readings if time_s > 5.5]
    print(f"Simulated: mean error {np.mean(offline):.3%} offline, {np.mean(live):.2%} live")


def f1(found: np.ndarray, truth: np.ndarray, within_s: float = 0.1) -> float:
    apart = abs(found[:, None] - truth)
    mutual = apart.argmin(1)[apart.argmin(0)] == np.arange(len(truth))
    return 2 * (mutual & (apart.min(0) <= within_s)).sum() / (len(found) + len(truth))


def real_wrists(data: Path) -> None:
    scores, errors = [], []
    for motion in sorted((data / "motion/strum").glob("*.csv")):
        labels = [line.split() for line in motion.with_suffix(".strums").read_text().splitlines()]
        truth = np.array([float(label[0]) for label in labels])
        rate = 60 / np.median(np.diff(truth[[label[1] == "D" for label in labels]]))
        arm, heard = arm_strokes(motion), onsets(Recording(motion.with_suffix(".ogg")))
        both, _, offset_s = felt_strums(heard, arm)
        scores.append([f1(s, truth) for s in (np.append(arm.down_s, arm.up_s), heard.time_s, both)])
        sound = motion.with_suffix(".ogg")
        sources = ((motion, None), (sound, None), (sound, motion))
        errors.append([hands2midi.tempo(a, motion=b).bpm / rate - 1 for a, b in sources])
        print(
            motion.stem,
            f"{rate:.0f} down-strums a minute, off by",
            np.round(errors[-1], 3),
            end=" ",
        )
        print("F1", np.round(scores[-1], 2), f"lag {offset_s:.2f} s")
    print("Strum F1 from motion, sound and both:", np.mean(scores, axis=0).round(3))
    print("Rate within 4% from motion, sound and both:", (np.abs(errors) <= 0.04).sum(0))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        synthesised_chords(Path(folder))
        simulated_wrists(Path(folder))
    real_wrists(Path(sys.argv[1]))
