# /// script
# requires-python = ">=3.11,<3.13"
# dependencies = ["mediapipe==0.10.21"]
# ///
"""The usual approach, timed: stock MediaPipe Hands on the frame of each note.

    uv run --script benchmarks/stock_mediapipe.py seek|in-order VIDEO TIMES.txt

It is given the sync and fits no keyboard, and its imports are not timed. Prints seconds.
"""

import sys
import time
from collections.abc import Iterator

import cv2
import mediapipe
import numpy as np


def sought(capture: cv2.VideoCapture, numbers: list[int]) -> Iterator[np.ndarray]:
    for number in numbers:
        capture.set(cv2.CAP_PROP_POS_FRAMES, number)
        yield capture.read()[1]


def in_order(capture: cv2.VideoCapture, numbers: list[int]) -> Iterator[np.ndarray]:
    wanted = set(numbers)
    for number in range(max(numbers) + 1):
        if capture.grab() and number in wanted:
            yield capture.retrieve()[1]


def main() -> None:
    way, video, times = sys.argv[1:]
    began, capture = time.perf_counter(), cv2.VideoCapture(video)
    numbers = np.round(np.loadtxt(times) * capture.get(cv2.CAP_PROP_FPS)).astype(int).tolist()
    with mediapipe.solutions.hands.Hands(static_image_mode=True, max_num_hands=2) as hands:
        for frame in {"seek": sought, "in-order": in_order}[way](capture, numbers):
            hands.process(cv2.cvtColor(frame, cv2.COLOR_BGR2RGB))
    print(time.perf_counter() - began)


if __name__ == "__main__":
    main()
