"""MediaPipe's hand-landmark networks, run directly. See models/hand-landmarks.md."""

from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.media.litert import Runner, on_litert
from hands2midi.media.model_store import Wheel, model_bytes

CROP_PX = 224
type Size = Literal["lite", "full"]
_MEMBER = "mediapipe/modules/hand_landmark/hand_landmark_{}.tflite"
MEDIAPIPE = Wheel(
    "mediapipe==0.10.21",
    {
        _MEMBER.format("full"): "11c272b891e1a99ab034208e23937a8008388cf11ed2a9d776ed3d01d0ba00e3",
        _MEMBER.format("lite"): "048edd3645c9bf7397d19a9f6e3a42957d6e414c9bea6598030a2e9b624156e6",
    },
)
# Landmarks, presence, handedness.
_OUTPUTS = ("Identity", "Identity_1", "Identity_2")


@dataclass(frozen=True, slots=True)
class Landmarks:
    """21 points in crop pixels, and the probabilities of a hand and of its being a right one."""

    points: Floats
    presence: float
    right: float


class HandNetwork:
    """One network on one thread: the other cores are better spent on decoding."""

    def __init__(self, size: Size, *, runtime: Literal["auto", "opencv"] = "auto") -> None:
        weights = model_bytes(MEDIAPIPE, _MEMBER.format(size))
        self._run = (runtime == "auto" and on_litert(weights, _OUTPUTS)) or _on_opencv(weights)

    def __call__(self, crop: Image) -> Landmarks:
        """Look at an RGB crop in which a hand would have its fingers up."""
        points, presence, right = self._run(crop[None] * np.float32(1 / 255))
        return Landmarks(points.reshape(21, 3)[:, :2].astype(float), presence.item(), right.item())


def _on_opencv(weights: bytes) -> Runner:
    network = cv2.dnn.readNetFromTFLite(np.frombuffer(weights, np.uint8))

    def run(batch: Floats) -> list[Floats]:
        network.setInput(np.ascontiguousarray(batch.transpose(0, 3, 1, 2)))
        return [np.asarray(output, float) for output in network.forward(_OUTPUTS)]

    return run
