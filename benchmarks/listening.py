"""Score transcription, chords and tempo: python benchmarks/listening.py DATA"""

import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
from truth import f1, onset_f1

import hands2midi
from hands2midi.listening.beats import felt_strums
from hands2midi.listening.harmony import ROOTS
from hands2midi.listening.onsets import onsets
from hands2midi.media.audio import Recording
from hands2midi.workflows.tempo import arm_strokes

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from strumming import SHAPES, strum, wrist


def pianos(data: Path) -> None:
    paths = sorted((data / "transcribe").glob("*.flac"))
    truths = [hands2midi.read_notes(path.with_suffix(".mid")) for path in paths]
    for engine in ("basic-pitch", "transkun"):
        began = time.perf_counter()
        heard = [hands2midi.transcribe(path, engine=engine).notes for path in paths]
        speed = sum(notes.offset.max() for notes in heard) / (time.perf_counter() - began)
        share = np.mean(list(map(onset_f1, truths, heard, strict=True)))
        print(f"{engine}: onset F1 {share:.1%} at {speed:.1f} times real time")


def triad(label: str) -> tuple[int, str] | None:
    """The root's pitch class and the triad, of a label like Eb:min7/5."""
    root, _, quality = label.partition(":")
    if not quality:
        return None
    step = ROOTS.index(root[0]) + root.count("#") - root.count("b")
    return step % 12, "maj" if quality[0].isdigit() else quality[:3]


def real_chords(data: Path) -> None:
    for name, pattern in (("Spliced", "seq_*.ogg"), ("Continuous", "gs_*.ogg")):
        shares = []
        for path in sorted((data / "chords").glob(pattern)):
            spans = [line.split() for line in path.with_suffix(".lab").read_text().splitlines()]
            right_s = sum(
                max(min(chord.end_s, float(end)) - max(chord.start_s, float(start)), 0)
                for chord in hands2midi.chords(path).chords
                for start, end, label in spans
                if triad(label) == triad(f"{chord.root}:{chord.quality}")
            )
            shares.append(right_s / float(spans[-1][1]))
        print(f"{name}: the right triad for {np.mean(shares):.2%} of the time")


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


def real_wrists(data: Path) -> None:
    scores, errors = [], []
    for motion in sorted((data / "motion/strum").glob("*.csv")):
        labels = [line.split() for line in motion.with_suffix(".strums").read_text().splitlines()]
        truth = np.array([float(label[0]) for label in labels])
        rate = 60 / np.median(np.diff(truth[[label[1] == "D" for label in labels]]))
        arm, heard = arm_strokes(motion), onsets(Recording(motion.with_suffix(".ogg")))
        both, _, offset_s = felt_strums(heard, arm)
        found = (np.sort(np.append(arm.down_s, arm.up_s)), heard.time_s, both)
        scores.append([f1(abs(times_s[:, None] - truth) <= 0.1) for times_s in found])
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
    for part in (real_chords, real_wrists, pianos):
        part(Path(sys.argv[1]))
