"""Read a finished film as a viewer would: from its pixels and its sound alone."""

import cv2
import numpy as np

from hands2midi.media.container import av
from hands2midi.media.encoding import write_video
from hands2midi.media.video import Video

HEARD_HZ = 16_000


def pictures(path, rows=slice(None)):
    with av.open(str(path)) as file:
        return np.array([f.to_ndarray(format="rgb24")[rows].copy() for f in file.decode(video=0)])


def sound_of(path):
    return np.hstack(list(Video(path).sound(rate_hz=HEARD_HZ)))[0]


def lag_s(sound, reference):
    """How much later than in the reference things happen, by the rises in loudness."""

    def rises(samples):
        power = (samples[: len(samples) // 32 * 32].reshape(-1, 32) ** 2).mean(axis=1)
        return np.diff(np.sqrt(np.convolve(power, np.hanning(9), "same"))).clip(0)

    own, other = rises(sound), rises(reference)
    return (np.correlate(own, other, "full").argmax() - len(other) + 1) * 32 / HEARD_HZ


def near(image, colour, within=40):
    """Which pixels have a colour."""
    return abs(image.astype(int) - colour).max(axis=-1) < within


def keys_row(picture):
    """The row at which the keys begin."""
    return int(((picture.min(axis=2) > 170).mean(axis=1) > 0.3).argmax())


def sway(time_s, size, sway_px):
    """Where a camera that sways, turns and nears puts each pixel of a still one."""
    turn, zoom = 1.2 * np.sin(1.9 * time_s), 1 + 0.015 * np.sin(1.3 * time_s)
    moved = cv2.getRotationMatrix2D((size[0] / 2, size[1] / 2), turn, zoom)
    moved[:, 2] += sway_px * np.sin([2.3 * time_s, 3.1 * time_s])
    return moved


def write_hand_held(take, path, duration_s, *, sway_px):
    size, edge = take.calibration.image_size, cv2.BORDER_REPLICATE
    frames = (
        (time_s, cv2.warpAffine(image, sway(time_s, size, sway_px), size, borderMode=edge))
        for time_s, image in take.frames(duration_s)
    )
    write_video(path, frames, fps=30)
