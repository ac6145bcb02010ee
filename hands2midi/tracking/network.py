"""MediaPipe's hand-landmark networks, run directly. See models/hand-landmarks.md."""

import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal, TypeAlias

import cv2
import numpy as np

from hands2midi.arrays import Floats, Image
from hands2midi.media.model_store import Wheel, model_bytes

CROP_PX = 224
Size: TypeAlias = Literal["lite", "full"]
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
_STDERR_LOCK = threading.Lock()
_Runner: TypeAlias = Callable[[Floats], Sequence[Floats]]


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
        self._run = (runtime == "auto" and _on_litert(weights)) or _on_opencv(weights)

    def __call__(self, crop: Image) -> Landmarks:
        """Look at an RGB crop in which a hand would have its fingers up."""
        points, presence, right = self._run(crop[None] * np.float32(1 / 255))
        return Landmarks(points.reshape(21, 3)[:, :2].astype(float), presence.item(), right.item())


def _on_litert(weights: bytes) -> _Runner | None:
    try:
        from ai_edge_litert.interpreter import Interpreter
    except ImportError:
        return None
    with _STDERR_LOCK, _muted_stderr():
        interpreter = Interpreter(model_content=weights, num_threads=1)
        interpreter.allocate_tensors()
    source = interpreter.get_input_details()[0]["index"]
    outputs = {detail["name"]: detail["index"] for detail in interpreter.get_output_details()}

    def run(batch: Floats) -> list[Floats]:
        interpreter.set_tensor(source, batch)
        interpreter.invoke()
        return [interpreter.get_tensor(outputs[name]) for name in _OUTPUTS]

    return run


def _on_opencv(weights: bytes) -> _Runner:
    network = cv2.dnn.readNetFromTFLite(np.frombuffer(weights, np.uint8))

    def run(batch: Floats) -> list[Floats]:
        network.setInput(np.ascontiguousarray(batch.transpose(0, 3, 1, 2)))
        return [np.asarray(output, float) for output in network.forward(_OUTPUTS)]

    return run


@contextmanager
def _muted_stderr() -> Iterator[None]:
    """LiteRT announces its delegate from native code, and has no switch for that."""
    if sys.__stderr__ is None:
        yield
        return
    saved, nowhere = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 2)
    try:
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(nowhere)
