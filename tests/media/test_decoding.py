"""Awkward files, made here, give all of their frames and sound at the right times."""

import numpy as np
import pytest

from hands2midi import InputError
from hands2midi.media.audio import Recording
from hands2midi.media.container import av
from hands2midi.media.encoding import write_video
from hands2midi.media.video import Video

FPS, COUNT = 20, 80
RATE_HZ = 8000


def tone(hz, seconds):
    return "-f", "lavfi", "-i", f"sine={hz}:d={seconds}"


def pitches_hz(recording):
    """The loudest frequency in each second."""
    seconds = recording.windows(rate_hz=RATE_HZ, size=RATE_HZ, hop=RATE_HZ)
    found = [int(np.abs(np.fft.rfft(second)).argmax()) for second in seconds]
    return found[: round(recording.duration_s)]


def number(frame):
    return round(frame.rgb().mean() / 3)


def assert_counts(video, times=1):
    """Each frame shows its own number, read in order and after a seek."""
    frames = list(video.frames())
    assert [number(frame) for frame in frames] == list(range(COUNT)) * times
    assert [f.time_s for f in frames] == pytest.approx(np.arange(COUNT * times) / FPS, abs=0.01)
    assert video.duration_s == pytest.approx(times * COUNT / FPS, abs=0.06)
    assert number(video.frame_at(4 * times - 1.48)) == 50
    assert video.damage.warnings() == []


@pytest.fixture(scope="module")
def counting(tmp_path_factory):
    path = tmp_path_factory.mktemp("counting") / "counting.mp4"
    frames = ((n / FPS, np.full((48, 64, 3), 3 * n, np.uint8)) for n in range(COUNT))
    write_video(path, frames, fps=FPS, quality=1)
    return path


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("b-frames.avi", "-c:v libx264 -qp 1 -g 20 -x264-params b-adapt=0"),
        ("fourteen-hours.mkv", "-c copy -output_ts_offset 50000"),
        ("fourteen-hours.ts", "-c copy -output_ts_offset 50000"),
        ("latin-1.avi", "-c:v mjpeg -q:v 1 -metadata title=@tude"),
    ],
)
def test_every_frame_comes_at_its_time(counting, ffmpeg, tmp_path, name, options):
    ffmpeg("-i", counting, *options.split(), path := tmp_path / name)
    path.write_bytes(path.read_bytes().replace(b"@tude", "Étude".encode("latin-1")))

    assert_counts(Video(path))


@pytest.mark.parametrize("second_clock_s", [0, 900])
def test_joined_transport_streams_follow_each_other(counting, ffmpeg, tmp_path, second_clock_s):
    for name, hz, clock_s in (("a.ts", 440, 0), ("b.ts", 660, second_clock_s)):
        codecs = "-c:v", "copy", "-c:a", "mp2", "-output_ts_offset", clock_s
        ffmpeg("-i", counting, *tone(hz, 4), *codecs, tmp_path / name)
    joined = tmp_path / "joined, whole.ts"
    joined.write_bytes((tmp_path / "a.ts").read_bytes() + (tmp_path / "b.ts").read_bytes())

    assert_counts(Video(joined), times=2)
    assert pitches_hz(Recording(joined)) == [440] * 4 + [660] * 4


def test_several_files_are_one_video(counting, ffmpeg, tmp_path):
    ffmpeg("-i", counting, "-vf", "scale=128:96", "-qp", 1, larger := tmp_path / "larger.mp4")
    ffmpeg("-i", counting, "-vf", "transpose", upright := tmp_path / "upright.mp4")

    assert_counts(Video(counting, larger), times=2)
    with pytest.raises(InputError, match=r"upright\.mp4 has another shape"):
        Video(counting, upright)


def test_the_default_streams_are_used(counting, ffmpeg, tmp_path):
    sources = (
        "-f",
        "lavfi",
        "-i",
        "color=s=128x96:d=4",
        "-i",
        counting,
        *tone(440, 4),
        *tone(660, 4),
    )
    streams = "-map 0 -map 1 -map 2 -map 3 -c:v:1 copy -c:a flac"
    flags = "-disposition:0 0 -disposition:1 default -disposition:2 0 -disposition:3 default"
    ffmpeg(*sources, *streams.split(), *flags.split(), path := tmp_path / "two.mkv")

    assert_counts(Video(path))
    assert pitches_hz(Recording(path)) == [660] * 4


@pytest.mark.parametrize("suffix", [".mp3", ".aac", ".ogg"])
@pytest.mark.parametrize("change", ["-ac 2", "-ar 22050"])
def test_sound_that_changes_its_format_is_heard_to_its_end(ffmpeg, tmp_path, suffix, change):
    ffmpeg(*tone(440, 2), first := tmp_path / f"first{suffix}")
    ffmpeg(*tone(660, 3), *change.split(), second := tmp_path / f"second{suffix}")
    (path := tmp_path / f"both{suffix}").write_bytes(first.read_bytes() + second.read_bytes())

    assert pitches_hz(Recording(path)) == pytest.approx([440] * 2 + [660] * 3, abs=1)


def test_damage_is_passed_over_and_reported(ffmpeg, tmp_path):
    path = tmp_path / "scratched.mp4"
    ffmpeg("-f", "lavfi", "-i", "testsrc=d=4:r=20", *tone(440, 4), "-g", 10, path)
    with av.open(str(path)) as container:
        hit = [
            (p.pos, p.size) for p in container.demux() if p.size and 2 < p.pts * p.time_base < 2.2
        ]
    data = bytearray(path.read_bytes())
    for position, size in hit:
        data[position : position + size] = np.random.default_rng(position).bytes(size)
    path.write_bytes(data)
    video, recording = Video(path), Recording(path)

    assert list(video.frames())[-1].time_s == pytest.approx(3.95, abs=0.03)
    assert pitches_hz(recording)[::3] == [440, 440]
    for what, damage in (("picture", video.damage), ("sound", recording.damage)):
        (warning,) = damage.warnings()
        assert f"The {what} of {path} is damaged at 2 seconds" in warning


@pytest.mark.parametrize("transfer", ["smpte2084", "arib-std-b67"])
def test_hdr_colours_come_back_as_they_were(ffmpeg, tmp_path, transfer):
    skin = (190, 135, 98)
    write_video(plain := tmp_path / "plain.mp4", [(0, np.full((64, 64, 3), skin, "u1"))], fps=1)
    to_hdr = (
        "zscale=tin=bt709:pin=bt709:min=170m:rin=tv:"
        f"t={transfer}:p=bt2020:m=bt2020nc:npl=203,format=yuv420p10le"
    )
    ffmpeg("-i", plain, "-vf", to_hdr, "-c:v", "ffv1", hdr := tmp_path / "hdr.mkv")

    assert Video(hdr).frame_at(0).rgb()[32, 32] == pytest.approx(skin, abs=8)
