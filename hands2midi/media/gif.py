"""Write an animated GIF, a frame at a time."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import PIL.Image

from hands2midi.arrays import Image
from hands2midi.media.container import av


def write_gif(path: Path, frames: Iterable[Image], *, fps: int, samples: Sequence[Image]) -> None:
    """Encode RGB frames at half size, in the colours that `samples` of them hold."""
    colours = PIL.Image.fromarray(np.vstack(samples)).quantize(255, PIL.Image.Quantize.FASTOCTREE)
    palette = np.full((256, 4), 255, np.uint8)
    listed = np.reshape(colours.getpalette() or [], (-1, 3))
    palette[: len(listed), 1:] = listed
    with av.open(f"file:{path}", "w") as container:
        stream: Any = container.add_stream("gif", fps)
        stream.codec_context.height, stream.codec_context.width = (
            side // 2 for side in samples[0].shape[:2]
        )
        stream.codec_context.pix_fmt = "pal8"
        for image in frames:
            small = PIL.Image.fromarray(image).reduce(2)
            indices = np.asarray(small.quantize(palette=colours, dither=PIL.Image.Dither.NONE))
            paletted: Any = indices, palette
            container.mux(stream.encode(av.VideoFrame.from_ndarray(paletted, format="pal8")))
        container.mux(stream.encode(None))
