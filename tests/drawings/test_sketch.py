"""Drawings read as notes, and the files that they are written to."""

import wave

import cv2
import mido
import numpy as np
import PIL.Image
import pypdf
import pytest
from llll import llll
from scores import assert_valid, found

import hands2midi
from hands2midi import InputError

WIDTH, HEIGHT = 600, 401
# One row is 20 cents, and row 200 is middle C.
RULED = {"frame": "canvas", "lowest": 2000, "highest": 10_000}


def page(*lines, width=5, shade=0):
    image = np.full((HEIGHT, WIDTH), 255, np.uint8)
    for points in lines:
        cv2.polylines(image, [np.array(points, np.int32)], False, shade, width, cv2.LINE_AA)
    return image


def saved(image, path, **options):
    (PIL.Image.fromarray(image) if isinstance(image, np.ndarray) else image).save(path, **options)
    return path


def read_back(path, **options):
    """Each event as (x, y) corners in pixels, given that the last mark ends at x = 590."""
    (voice,) = hands2midi.sketch(path, length_ms=590, **RULED, **options).voices
    return [
        np.column_stack([e.time_ms, (10_000 - np.array(e.midicents)) / 20]) for e in voice.events
    ]


def assert_drawn(events, lines, width):
    assert len(events) == len(lines)
    for line in map(np.array, lines):
        event = min(events, key=lambda e: abs(e[[0, -1]] - line[[0, -1]]).sum())
        assert event[[0, -1], 0] == pytest.approx(line[[0, -1], 0], abs=width + 2)
        assert event[[0, -1], 1] == pytest.approx(line[[0, -1], 1], abs=1)


CROSSED = [[(20, 50), (400, 350)], [(20, 300), (400, 80)], [(450, 200), (587, 200)]]


@pytest.mark.parametrize("seed", range(25))
def test_drawn_notes_come_back(tmp_path, seed):
    rng, lines = np.random.default_rng(seed), []
    width = int(rng.choice([1, 3, 5, 9]))
    for lane in range(50, 400, 100):
        for left in range(10, 500, 145):
            right = left + rng.integers(40, 120)
            start = lane + rng.integers(-30, 30)
            lines.append(
                [(left, start), (right, rng.choice([start, lane + rng.integers(-30, 30)]))]
            )
    lines[-1][1] = (589 - width // 2, lines[-1][1][1])

    assert_drawn(read_back(saved(page(*lines, width=width), tmp_path / "a.png")), lines, width)


@pytest.mark.parametrize("width", [1, 4, 9])
def test_crossing_diagonals_are_one_straight_event_each(tmp_path, width):
    events = read_back(saved(page(*CROSSED, width=width), tmp_path / "a.png"))

    assert_drawn(events, CROSSED, width)
    assert [len(event) for event in events] == [2, 2, 2]


def test_woven_curves_stay_whole_with_few_corners(tmp_path):
    x = np.arange(10, 588)
    waves = [np.column_stack([x, 200 + way * 90 * np.sin(x / 60)]).round() for way in (1, -1)]

    events = read_back(saved(page(*waves, [(10, 260), (587, 260)]), tmp_path / "a.png"))

    assert len(events) == 3
    for event in (event for event in events if len(event) > 2):
        assert min(abs(np.interp(x, *event.T) - wave[:, 1])[9:-9].max() for wave in waves) < 5
        assert len(event) < 32


def test_dots_are_short_bars_and_shapes_are_clusters_and_specks_are_nothing(tmp_path):
    image = page([(10, 380), (587, 380)])
    cv2.circle(image, (50, 40), 5, 0, -1)
    image[100:151, 100:105] = image[100:201, 300:400] = image[20, 500] = image[300:302, 9:11] = 0

    line, dot, *cluster = read_back(saved(image, tmp_path / "a.png"))

    assert (line[0, 1], dot[0, 1], np.ptp(dot[:, 0]).round()) == (380, 40, 11)
    assert [(e[0, 0].round(-1), e[0, 1]) for e in cluster] == [
        *((100, y) for y in range(150, 99, -5)),
        *((300, y) for y in range(200, 99, -5)),
    ]


def test_a_bar_across_a_line_does_not_cut_it(tmp_path):
    image = page([(10, 200), (587, 200)])
    image[150:251, 300:305] = 0

    line, *cluster = read_back(saved(image, tmp_path / "a.png"))

    assert (np.ptp(line[:, 0]) > 570, len(cluster)) == (True, 21)


def test_rows_are_read_literally(tmp_path):
    image = np.full((5, 10), 255, np.uint8)
    image[0, 2:4] = image[1, 2:10] = image[4, 0:3] = image[2, 5] = 0

    (voice,) = hands2midi.sketch(
        saved(image, tmp_path / "a.png"), events="rows", length_ms=100
    ).voices

    assert [(*e.time_ms, e.midicents[0]) for e in voice.events] == [
        (0, 30, 2100),
        (20, 40, 10_800),
        (20, 100, 8625),
    ]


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
        <path d="M2 38L50 12" stroke="blue"/><path d="M2 5L58 20" stroke="#e01010"/></svg>"""
    )

    voices = hands2midi.sketch(tmp_path / "a.svg", by_colour=True).voices

    assert [(voice.name, len(voice.events)) for voice in voices] == [("red", 1), ("blue", 1)]


def test_darker_and_thicker_is_louder_and_divisions_snap(tmp_path):
    image = np.minimum(page([(10, 33), (99, 33)], shade=150), page([(200, 77), (299, 77)]))
    path = saved(np.minimum(image, page([(400, 301), (499, 301)], width=12)), tmp_path / "a.png")

    events = hands2midi.sketch(path, divisions=19).voices[0].events

    assert events[0].velocity < events[1].velocity < events[2].velocity
    steps = np.array([(event.midicents[0] - 6000) * 19 / 1200 for event in events])
    assert steps == pytest.approx(steps.round(), abs=1e-3)


def test_one_flat_line_lies_in_the_middle(tmp_path):
    (voice,) = hands2midi.sketch(saved(page([(9, 9), (99, 9)]), tmp_path / "a.png")).voices

    assert (voice.events[0].midicents, voice.events[0].time_ms[1]) == ((6450, 6450), 60_000)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("small.png", "is 9 by 9"),
        ("blank.png", "is blank"),
        ("huge.svg", "million"),
        ("b.png", "not a"),
    ],
)
def test_a_bad_layer_is_named(tmp_path, name, said):
    saved(page(*CROSSED), tmp_path / "a.png")
    saved(
        np.pad(np.zeros((1, 7), np.uint8), ((4, 4), (1, 1)), constant_values=255),
        tmp_path / "small.png",
    )
    saved(page(), tmp_path / "blank.png")
    (tmp_path / "huge.svg").write_text('<svg width="90000" height="9m" viewBox="0 0 1 9000"/>')
    (tmp_path / "b.png").write_text("words")

    with pytest.raises(InputError, match=f"{name} .*{said}"):
        hands2midi.sketch([tmp_path / "a.png", tmp_path / name])


@pytest.fixture(scope="module")
def piece(tmp_path_factory):
    """Over 4 s: 6060 and 6720 midicents, a second each; then 4000 gliding to 5000."""
    folder = tmp_path_factory.mktemp("piece")
    high, low = page(), page([(400, 300), (599, 250)], width=1)
    high[197, :150] = high[164, 150:300] = 0
    layers = [saved(low, folder / "=cello [1].png"), saved(high, folder / "violin.png")]
    files = {s: folder / f"out.{s}" for s in ("txt", "mid", "musicxml", "pdf", "wav", "png", "csv")}
    hands2midi.sketch(layers, outputs=files.values(), length_ms=4000, velocity=90, **RULED)
    return files


def test_bach_roll(piece):
    word, _, names, violin, cello = llll.read(str(piece["txt"])).to_python()

    assert (word, len(names)) == ("roll", 3)
    assert violin == [[0, [6060, 1000, 90, 0], 0], [1000, [6720, 1000, 90, 0], 0], 0]
    assert cello[0][1][3] == ["breakpoints", [0, 0, 0], [1, pytest.approx(1000, abs=20), 0]]
    assert "'=cello [1]" in piece["csv"].read_text()


def test_midi_bends_each_note_on_its_own_channel(piece):
    wheel, sounding, heard = {}, {}, []
    for message in mido.MidiFile(piece["mid"]):
        if message.type == "pitchwheel":
            wheel[message.channel] = message.pitch / 8192 * 4800
        elif message.type in ("note_on", "note_off"):
            heard.append(100 * message.note + wheel[message.channel])
            sounding[message.channel] = message.note

    assert heard[:4] == pytest.approx([6060, 6060, 6720, 6720], abs=0.5)
    assert heard[4:] == pytest.approx([4000, 5000], abs=20)
    assert list(sounding) == [1, 2, 3]


def test_midi_says_when_channels_run_out(tmp_path):
    fan = [[(5, 20 * n), (587, 20 * n + 9)] for n in range(1, 19)]

    result = hands2midi.sketch(saved(page(*fan), tmp_path / "a.png"), outputs=tmp_path / "a.mid")

    assert "3 notes" in result.warnings[0]
    assert sum(m.type == "note_on" for m in mido.MidiFile(tmp_path / "a.mid")) == 18


def test_sound_is_true_to_the_cent(piece):
    with wave.open(str(piece["wav"])) as file:
        sound = np.frombuffer(file.readframes(10**6), np.int16)

    for start, midicents in ((2400, 6060), (50_400, 6720)):
        spectrum = abs(np.fft.rfft(sound[start : start + 40_000] * np.hanning(40_000), 4_800_000))
        assert 6900 + 1200 * np.log2(spectrum.argmax() / 44_000) == pytest.approx(
            midicents, abs=0.2
        )


def test_the_score_has_microtones_and_a_glissando(piece):
    assert found(piece["musicxml"], "//part[1]//accidental/text()") == [
        "quarter-sharp",
        "natural-up",
    ]
    assert found(piece["musicxml"], "//slide/@type")[:2] == ["start", "stop"]
    assert_valid(piece["musicxml"])
    assert "violin" in pypdf.PdfReader(piece["pdf"]).pages[0].extract_text()


def test_the_same_drawing_gives_the_same_files(cli, tmp_path):
    saved(page(*CROSSED), tmp_path / "a.png")

    for name in "bc":
        cli("sketch", "a.png", "--length", 3000, *(f"-o{name}.{s}" for s in ("txt", "mid", "pdf")))

    for suffix in ("txt", "mid", "pdf"):
        assert (tmp_path / f"b.{suffix}").read_bytes() == (tmp_path / f"c.{suffix}").read_bytes()
