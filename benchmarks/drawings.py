"""Time `sketch` on ten generated layers of 8000 by 4000: python benchmarks/drawings.py"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import cv2
import numpy as np


def layer(seed: int) -> np.ndarray:
    """Sixty wavy strokes on a transparent page."""
    rng, alpha = np.random.default_rng(seed), np.zeros((4000, 8000), np.uint8)
    for _ in range(60):
        x = rng.integers(6500) + np.arange(0, rng.integers(200, 1500), 4)
        y = rng.integers(400, 3600) + rng.integers(300) * np.sin(x / rng.integers(100, 400))
        cv2.polylines(alpha, [np.column_stack([x, y]).astype(np.int32)], False, 255, 9, cv2.LINE_AA)
    return cv2.merge([0 * alpha] * 3 + [alpha])


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        paths = [str(Path(scratch) / f"{seed}.png") for seed in range(10)]
        for seed, path in enumerate(paths):
            cv2.imwrite(path, layer(seed))
        began = time.perf_counter()
        subprocess.run([sys.executable, "-m", "hands2midi", "sketch", *paths], check=True)
        peak_mb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
        print(f"{time.perf_counter() - began:.1f} s, {peak_mb:.0f} MB at peak")


if __name__ == "__main__":
    main()
