"""Time and memory: python benchmarks/speed.py DATA [decode] [4k] [stock] [long] [start]

The busiest labelled clip is scaled to 1080p30 H.264 at 12 Mbit/s and looped. Needs ffmpeg, and uv
for the comparison with stock MediaPipe. See docs/measurements.md.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from truth import percent, true_hands, videos

import hands2midi
from hands2midi import Notes
from hands2midi.media.container import av
from hands2midi.midi.performance import performance_of
from hands2midi.midi.smf import serialise

ENCODE = (
    "-vf scale=1920:1080,fps=30,noise=alls=6:allf=t -c:v libx264 -preset veryfast -b:v 12M -g 60"
)
# As a phone records: 10-bit HEVC, a key frame every second. Encoding it is slow, so it is short.
ENCODE_4K = (
    "-vf scale=3840:2160:flags=fast_bilinear,fps=60 -pix_fmt yuv420p10le -c:v libx265 "
    "-preset ultrafast -b:v 50M -g 60 -x265-params log-level=0"
)
PERIOD_4K_S = 30


def timed(*words: object) -> tuple[float, float]:
    """Run the command; return its seconds and its peak memory in MB."""
    command = [sys.executable, "-m", "hands2midi", *map(str, words)]
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(status, command)
    return time.perf_counter() - began, usage.ru_maxrss / 1024


@dataclass(frozen=True)
class Loop:
    """One period of the clip, and the notes that lie within it."""

    video: Path
    notes: Notes
    period_s: int
    offset_s: float

    @classmethod
    def make(cls, data: Path, folder: Path, encode: str = ENCODE, longest_s: int = 600) -> Loop:
        clips = {v: hands2midi.read_notes(v.with_suffix(".mid")) for v in videos(data / "video")}
        source, notes = max(clips.items(), key=lambda clip: len(clip[1]))
        notes = notes.with_columns(hand=true_hands(notes, source.with_suffix(".csv")))
        offset_s = json.loads(source.with_suffix(".json").read_text())["offset"]
        period_s, video = (
            min(int(notes.onset.max() + offset_s), longest_s),
            folder / f"period-{longest_s}.mp4",
        )
        if not video.exists():
            words = ["-i", source, "-t", str(period_s), *encode.split(), video]
            subprocess.run(["ffmpeg", "-v", "error", *words], check=True)
        return cls(video, notes[notes.offset + offset_s < period_s], period_s, offset_s)

    def repeated_notes(self, times: int) -> Notes:
        notes = self.notes[np.tile(np.arange(len(self.notes)), times)]
        later_s = np.repeat(np.arange(times) * self.period_s, len(self.notes))
        return notes.with_columns(onset=notes.onset + later_s, offset=notes.offset + later_s)

    def repeated(self, length_s: float) -> tuple[Path, Path, Notes]:
        times = round(length_s / self.period_s)
        video, midi = (self.video.with_name(f"long{suffix}") for suffix in (".mp4", ".mid"))
        words = ["-stream_loop", str(times - 1), "-i", self.video, "-c", "copy", video]
        subprocess.run(["ffmpeg", "-v", "error", "-y", *words], check=True)
        notes = self.repeated_notes(times)
        midi.write_bytes(serialise(performance_of(notes).file))
        return video, midi, notes

    def split(self, video: Path, midi: Path, truth: Notes) -> float:
        table, report = video.with_suffix(".csv"), video.with_suffix(".json")
        took_s, peak_mb = timed("split", video, midi, "-o", table, "--report", report, "--no-cache")
        found = json.loads(report.read_text())
        end_s = truth.onset.max()
        error_s = found["sync"]["offset"] + (found["sync"]["rate"] - 1) * end_s - self.offset_s
        hits = hands2midi.read_notes(table).hand == truth.hand
        print(
            f"{end_s / 60:.1f} min, {len(truth)} notes: {took_s:.1f} s, {peak_mb:.0f} MB, hands "
            f"{percent(hits)}, sync off by {error_s:+.3f} s at the end, {found['timings']}",
            flush=True,
        )
        return took_s


def against_decoding(loop: Loop, length_s: float = 200) -> None:
    video, midi, notes = loop.repeated(length_s)
    began = time.perf_counter()
    with av.open(str(video)) as container:
        container.streams.video[0].codec_context.thread_type = "AUTO"
        frames = sum(1 for _ in container.decode(video=0))
    bare_s = time.perf_counter() - began
    share = bare_s / loop.split(video, midi, notes)
    print(f"Bare decoding of {frames} frames: {bare_s:.1f} s; split has {share:.0%} of that speed.")


def against_stock(loop: Loop) -> None:
    """Finding the keys and the sync weighs more in a short take, so try two lengths."""
    for length_s in (loop.period_s, 200):
        beside_stock(loop, length_s)


def beside_stock(loop: Loop, length_s: float) -> None:
    video, midi, notes = loop.repeated(length_s)
    ours_s = loop.split(video, midi, notes)
    times = video.with_suffix(".txt")
    np.savetxt(times, notes.onset + loop.offset_s)
    for way in ("in-order", "seek"):
        script = Path(__file__).with_name("stock_mediapipe.py")
        command = ["uv", "run", "--quiet", "--script", script, way, video, times]
        theirs_s = float(subprocess.run(command, capture_output=True, check=True).stdout)
        print(
            f"Stock MediaPipe, {way}: {theirs_s:.1f} s, {theirs_s / ours_s:.1f} times ours.",
            flush=True,
        )


def long_takes(loop: Loop) -> None:
    for minutes in (6, 60):
        video, midi, notes = loop.repeated(60 * minutes)
        loop.split(video, midi, notes)
        video.unlink()


def start_up(loop: Loop) -> None:
    print(f"--help: {np.median([timed('--help')[0] for _ in range(5)]):.2f} s")
    midi = loop.video.with_name("many.mid")
    notes = loop.repeated_notes(28_000 // len(loop.notes) + 1)[:28_000]
    midi.write_bytes(serialise(performance_of(notes).file))
    print("28,000 notes without video: {:.1f} s, {:.0f} MB".format(*timed("split", midi)))
    video, midi, _ = loop.repeated(loop.period_s)
    timed("split", video, midi)
    print(
        f"A second run, from the cache: {timed('split', video, midi, '--layout', 'casio')[0]:.2f} s"
    )


def main() -> None:
    parts = {
        "decode": against_decoding,
        "4k": lambda loop: against_decoding(loop, PERIOD_4K_S),
        "stock": against_stock,
        "long": long_takes,
        "start": start_up,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--keep", type=Path, help="a folder in which the encoded clip is kept")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["HANDS2MIDI_CACHE"] = scratch
        (folder := options.keep or Path(scratch)).mkdir(exist_ok=True)
        for name in options.parts:
            encoding = (ENCODE_4K, PERIOD_4K_S) if name == "4k" else ()
            parts[name](Loop.make(options.data, folder, *encoding))


if __name__ == "__main__":
    main()
