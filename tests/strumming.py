"""Synthesised guitars and simulated wrists, whose chords and tempi are known."""

import numpy as np

from hands2midi.media.wav import write_wav

RATE_HZ = 16_000
SONG = [(0, "maj"), (9, "min"), (5, "maj"), (7, "7")] * 2
# Barré shapes with the root on string 6 and on string 5, as semitones above that root.
SHAPES = {
    "maj": ((0, 7, 12, 16, 19, 24), (0, 7, 12, 16, 19)),
    "min": ((0, 7, 12, 15, 19, 24), (0, 7, 12, 15, 19)),
    "dim": ((0, 6, 12, 15), (0, 6, 12, 15)),
    "aug": ((0, 12, 16, 20), (0, 4, 8, 12)),
    "7": ((0, 7, 10, 16, 19, 24), (0, 7, 10, 16, 19)),
    "min7": ((0, 7, 10, 15, 19, 24), (0, 7, 10, 15, 19)),
    "maj7": ((0, 11, 16, 19), (0, 7, 11, 16, 19)),
    "dim7": ((0, 9, 15, 18), (0, 6, 9, 15)),
}


def plucked(pitch, length_s, rng):
    """A stiff string, plucked somewhere near the bridge, on a body that is weak in the bass."""
    time_s, order = np.arange(round(length_s * RATE_HZ)) / RATE_HZ, np.arange(1, 15)[:, None]
    hz = 440 * 2 ** ((pitch - 69) / 12) * order * np.sqrt(1 + 4e-5 * order**2)
    strength = np.sin(order * np.pi * rng.uniform(0.1, 0.25)) / order**1.3 * (hz < RATE_HZ / 2)
    strength *= rng.uniform(0.6, 1.4, order.shape) * hz / np.hypot(hz, 140)
    tone = (strength * np.exp(-(1 + hz / 700) * time_s) * np.sin(2 * np.pi * hz * time_s)).sum(0)
    tone += 0.2 * rng.normal(size=len(tone)) * np.exp(-time_s / 0.006)
    return tone * np.minimum((length_s - time_s) / 0.02, 1)


def strum(path, chords, *, each_s=1.2, strums=2, cents=0, seed=0):
    """Play (root, quality) pairs, where None is a rest."""
    rng, sound = (
        np.random.default_rng(seed),
        np.zeros(round((len(chords) * each_s + 0.1) * RATE_HZ)),
    )
    for number, (root, quality) in ((n, chord) for n, chord in enumerate(chords) if chord):
        bass = 40 + (root - 4) % 12
        for again in range(strums):
            for string, step in enumerate(SHAPES[quality][bass > 45]):
                start = round(((number + again / strums) * each_s + 0.008 * string) * RATE_HZ)
                tone = plucked(bass + step + cents / 100, each_s / strums, rng)
                sound[start : start + len(tone)] += tone * rng.uniform(0.6, 1)
    write_wav(path, [0.1 * sound[None] + rng.normal(0, 1e-4, len(sound))], rate_hz=RATE_HZ)
    return path


def wrist(bpm, *, seed=0, playing_s=20, idle_s=3, jitter_s=0.008, then_bpm=None):
    """Lines of an export at about 50 Hz: a tilted sensor, overtones, noise and uneven strokes."""
    rng = np.random.default_rng(seed)
    time_s = np.cumsum(rng.uniform(0.016, 0.024, round(50 * (playing_s + 2 * idle_s))))
    beats_s = idle_s + np.arange(0, playing_s / (2 if then_bpm else 1), 60 / bpm)
    if then_bpm:
        beats_s = np.append(beats_s[:-1], beats_s[-1] + np.arange(0, playing_s / 2, 60 / then_bpm))
    beats_s += rng.normal(0, jitter_s, len(beats_s))
    angle = 2 * np.pi * np.interp(time_s, beats_s, np.arange(len(beats_s)))
    swing = sum(
        size * np.sin(n * angle + phase)
        for n, size, phase in zip(
            (1, 2, 3), (6, *rng.uniform(0, [3.5, 2])), rng.uniform(0, 6, 3), strict=True
        )
    ) * ((time_s > beats_s[0]) & (time_s < beats_s[-1]))
    way, down = (v / np.linalg.norm(v) for v in rng.normal(size=(2, 3)))
    axes = np.outer(swing, way) + 9.81 * down + rng.normal(0, 0.15, (len(time_s), 3))
    rows = np.column_stack([time_s, axes])
    return ["time,x,y,z", *(",".join(f"{value:.4f}" for value in row) for row in rows)]


def saved(lines, tmp_path):
    (tmp_path / "wrist.csv").write_text("\n".join(lines), encoding="utf-8")
    return tmp_path / "wrist.csv"
