"""Ink and its colours, however the drawing was saved."""

import numpy as np
import PIL.Image
import pytest
from sketches import CROSSED, assert_drawn, page, read_back, saved

import hands2midi


def photographed(image):
    y, x = np.indices(image.shape)
    light = (0.9 - x / 2000 - y / 2500) * np.where(x + y > 650, 0.7, 1)
    grain = np.random.default_rng(0).normal(0, 3, image.shape)
    photo = ((60 + 0.76 * image) * light + grain).clip(0, 255).astype(np.uint8)
    return np.rot90(np.dstack([photo, photo, 0.93 * photo]).astype(np.uint8))


TURNED = PIL.Image.Exif()

TURNED[0x0112] = 6

EXPORTS = {
    "clear.png": lambda i: np.dstack([0 * i] * 3 + [255 - i]),
    "clear-white.png": lambda i: np.dstack([0 * i + 255] * 3 + [255 - i]),
    "chalk.png": lambda i: (30 + 0.8 * (255 - i)).astype(np.uint8),
    "yellow.webp": lambda i: np.dstack([0 * i + 255, 0 * i + 235, i]),
    "palette.png": lambda i: PIL.Image.fromarray(i).convert("RGB").quantize(8),
    "deep.tiff": lambda i: i.astype(np.uint16) * 257,
    "bilevel.tiff": lambda i: i > 127,
    "plain.jpg": lambda i: i,
    "photo.jpg": photographed,
}


@pytest.mark.parametrize("name", EXPORTS)
def test_every_export_reads_alike(tmp_path, name):
    options = {"exif": TURNED} if "photo" in name else {}

    assert_drawn(
        read_back(saved(EXPORTS[name](page(*CROSSED)), tmp_path / name, **options)), CROSSED, 5
    )


def test_an_svg_with_a_colour_for_each_voice_reads_no_other_file(tmp_path):
    saved(page([(0, 200), (599, 200)], width=90), tmp_path / "other.png")
    (tmp_path / "a.svg").write_text(
        f"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 60 40" fill="none">
        <image href="{tmp_path / "other.png"}" width="60" height="40"/>
        <path d="M2 38L50 12" stroke="blue"/><path d="M2 5L58 20" stroke="#e01010"/></svg>""",
        encoding="utf-8",
    )

    voices = hands2midi.sketch(tmp_path / "a.svg", by_colour=True).voices

    assert [(voice.name, len(voice.events)) for voice in voices] == [("red", 1), ("blue", 1)]
