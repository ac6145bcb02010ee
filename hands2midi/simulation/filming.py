"""Film a scene with an imagined camera: takes whose hands, corners and sync are known exactly."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np

from hands2midi.arrays import Image
from hands2midi.media.encoding import write_video
from hands2midi.media.files import replacing
from hands2midi.media.synthesiser import PIANO, synthesise, tones_of
from hands2midi.notes import LEFT, Notes
from hands2midi.simulation.hand_motion import Build
from hands2midi.simulation.perspective import Perspective, Stand
from hands2midi.simulation.scene import SKIN_TONES, Scene
from hands2midi.vision.keyboard.calibration import Calibration
from hands2midi.vision.painting import Colour
from hands2midi.vision.sync.clock import Sync


@dataclass(frozen=True, slots=True)
class Camera:
    """`view_keys` white keys span the picture's width, around a point `pan_keys` off the middle.

    `keystone` makes the top end that much smaller than the bottom end, `shutter_s` blurs motion,
    and `dropped` is the share of frames that are lost. With a `stand`, the scene is filmed in depth
    from there, and the options that bend or turn a flat picture have no effect.
    """

    size: tuple[int, int] = (800, 450)
    fps: float = 25
    view_keys: float = 57
    pan_keys: float = 0
    turn_deg: float = 0
    keystone: float = 0
    lens: float = 0
    mirrored: bool = False
    exposure: float = 1
    noise: float = 1.5
    shutter_s: float = 0
    dropped: float = 0
    stand: Stand | None = None

    def frame_up(self, keyboard: Calibration) -> Calibration:
        """Where this camera sees a keyboard."""
        middle = np.array([keyboard.width / 2 + self.pan_keys, 6.5])
        places = keyboard.outline - middle
        places = places / (1 + self.keystone * places[:, :1] / keyboard.width)
        cos, sin = np.cos(np.radians(self.turn_deg)), np.sin(np.radians(self.turn_deg))
        pixels = places @ [[cos, sin], [-sin, cos]] * max(self.size) / self.view_keys
        corners = pixels * [-1 if self.mirrored else 1, 1] + (np.array(self.size) - 1) / 2
        return replace(keyboard, corners=corners, image_size=self.size, lens=self.lens)


class Take:
    """Notes with hands, performed on `keys` and filmed. Keys seen are pitch + `sync.transpose`.

    In depth, the player may wear a `sleeve`, and the `upper` hand passes over the other.
    """

    def __init__(
        self,
        notes: Notes,
        camera: Camera,
        sync: Sync,
        *,
        keys: tuple[int, int] = (21, 108),
        skin: str = "medium",
        build: Build | None = None,
        sleeve: Colour | None = None,
        upper: str = LEFT,
    ) -> None:
        self._camera = camera
        self._heard = notes.with_columns(
            onset=sync.offset_s + sync.rate * notes.onset,
            offset=sync.offset_s + sync.rate * notes.offset,
        )
        key_px, tone = max(16, round(1.1 * max(camera.size) / camera.view_keys)), SKIN_TONES[skin]
        self.scene = Scene(sync.seen(notes), keys, key_px=key_px, skin=tone, build=build)
        self._on_canvas = None
        if camera.stand is None:
            self._paint, self.calibration = self.scene.paint, camera.frame_up(self.scene.keyboard)
            pixels = np.stack(np.meshgrid(*map(np.arange, camera.size)), axis=-1)
            places = self.calibration.projection.to_plane(pixels)
            self._on_canvas = self.scene.keyboard.projection.to_pixels(places).astype(np.float32)
        else:
            framing = camera.stand, camera.size, camera.view_keys
            view = Perspective(self.scene, *framing, skin=tone, sleeve=sleeve, upper=upper)
            self._paint, self.calibration = view.paint, view.calibration
        grain = np.random.default_rng(1).normal(
            0, camera.noise, (camera.size[1] + 64, camera.size[0], 3)
        )
        self._grain = grain.round().astype(np.int16)

    def picture(self, time_s: float) -> Image:
        """The frame at a moment of the video."""
        camera = self._camera
        moments_s = time_s + camera.shutter_s * (
            np.linspace(-0.5, 0.5, 3) if camera.shutter_s else np.zeros(1)
        )
        image = self._paint(moments_s[0])
        for count, moment_s in enumerate(moments_s[1:], start=2):
            image = cv2.addWeighted(image, 1 - 1 / count, self._paint(moment_s), 1 / count, 0)
        if self._on_canvas is not None:
            image = cv2.remap(
                image, self._on_canvas, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE
            )
        grain = self._grain[round(time_s * 997) % 64 :][: len(image)]
        return cv2.addWeighted(image, camera.exposure, grain, 1, 0, dtype=cv2.CV_8U)

    def frames(self, duration_s: float) -> Iterator[tuple[float, Image]]:
        """Yield the timed frames of the take."""
        times_s = np.arange(0, duration_s, 1 / self._camera.fps)
        kept = np.random.default_rng(2).random(len(times_s)) >= self._camera.dropped
        for time_s in times_s[kept | (times_s == 0)].tolist():
            yield time_s, self.picture(time_s)

    def write(self, path: Path, *, duration_s: float | None = None, sound: bool = False) -> None:
        """Save the take as a video that ends a little after the last note, unless told when."""
        duration_s = duration_s or float(self._heard.offset.max()) + 0.6
        blocks = synthesise(tones_of(self._heard), PIANO, duration_s=duration_s) if sound else None
        with replacing(path) as draft:
            write_video(draft, self.frames(duration_s), fps=self._camera.fps, sound=blocks)
