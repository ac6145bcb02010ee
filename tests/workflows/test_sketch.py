"""The files that a drawing is written to, and the layers that are refused."""

import wave

import mido
import numpy as np
import pypdf
import pytest
from llll import llll
from scores import assert_valid, found
from sketches import CROSSED, RULED, page, saved

import hands2midi
from hands2midi import InputError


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
