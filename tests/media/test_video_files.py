"""One rendered take, saved again in the ways that cameras and editors save."""

import subprocess

import numpy as np
import pytest
from pieces import CROSSING

import hands2midi
from hands2midi.media.video import Video

FAST = "-preset ultrafast -crf 20"
# A name, FFmpeg's options, and the offset that results.
SAVED = [
    ("variable-rate.mp4", f"-vf select='mod(n,7)*mod(n,11)' -fps_mode vfr {FAST}", 0.75),
    (
        "hdr.mov",
        "-c:v libx265 -x265-params log-level=0 -pix_fmt yuv420p10le "
        f"-color_trc arib-std-b67 -colorspace bt2020nc {FAST}",
        0.8,
    ),
    (
        "camcorder.mts",
        f"-vf scale=480:720,setsar=8/3,fps=40,interlace -flags +ildct+ilme -c:v libx264 {FAST}",
        0.8,
    ),
    ("starts-late.mkv", "-c copy -output_ts_offset 7", 0.8),
    ("title-card.mp4", f"-vf tpad=40:color=navy,fade=in:st=2:d=1.2 {FAST}", 2.8),
    ("webcam.avi", "-vf hflip -c:v mjpeg -q:v 4 -pix_fmt yuvj422p", 0.8),
    (
        "bumped.mp4",
        f"-vf pad=760:420:60:30,crop=680:380:'20+50*gt(t,4)':'10+22*gt(t,4)' {FAST}",
        0.8,
    ),
    (
        "hand-held.mp4",
        f"-vf pad=720:400:40:20,crop=680:380:'20+9*sin(t)':'10+6*cos(t)':exact=1 {FAST}",
        0.8,
    ),
    ("Étude 練習 100%: №1.webm", "-c:v libvpx -deadline realtime -b:v 1M", 0.8),
]


def assert_split_right(video, midi, offset_s):
    result = hands2midi.split(video, midi)
    assert result.sync.to_video(5) == pytest.approx(5 + offset_s, abs=0.05)
    assert result.sync.transpose == 0
    assert result.notes.hand.tolist() == CROSSING.hand.tolist()
    return result


@pytest.mark.parametrize(("name", "options", "offset_s"), SAVED, ids=[case[0] for case in SAVED])
def test_a_take_splits_the_same_however_it_was_saved(
    crossing, ffmpeg, tmp_path, name, options, offset_s
):
    ffmpeg("-i", crossing.video, *options.split(), tmp_path / name)

    result = assert_split_right(tmp_path / name, crossing.midi, offset_s)

    assert any("camera moved" in w for w in result.warnings) == (
        name in ("bumped.mp4", "hand-held.mp4")
    )


@pytest.mark.parametrize("degrees", [90, 180, 270])
def test_rotation_flag_gives_the_picture_that_a_player_shows(crossing, ffmpeg, tmp_path, degrees):
    flagged, turned = tmp_path / "flagged.mov", tmp_path / "turned.mp4"
    try:
        ffmpeg("-display_rotation", degrees, "-i", crossing.video, "-c", "copy", flagged)
    except subprocess.CalledProcessError:  # Before FFmpeg 6.
        ffmpeg("-i", crossing.video, "-c", "copy", "-metadata:s:v", f"rotate={degrees}", flagged)
    ffmpeg("-i", flagged, "-frames:v", 1, "-crf", 5, turned)

    ours, theirs = (Video(path).frame_at(0).rgb().astype(int) for path in (flagged, turned))

    assert ours.shape == theirs.shape == ((360, 640, 3) if degrees == 180 else (640, 360, 3))
    assert np.abs(ours - theirs).mean() < 2
    assert_split_right(flagged, crossing.midi, 0.8)


def test_lossless_trim_counts_from_the_first_frame_shown(crossing, ffmpeg, tmp_path):
    ffmpeg("-ss", 0.5, "-i", crossing.video, "-c", "copy", tmp_path / "trimmed.mp4")

    assert_split_right(tmp_path / "trimmed.mp4", crossing.midi, 0.3)


def test_sound_that_starts_after_the_picture_keeps_its_place(render_take, ffmpeg, tmp_path):
    take = render_take(CROSSING, sound=True)
    late = ("-af", "atrim=1.5", "-c:v", "copy", "-output_ts_offset", 3)
    ffmpeg("-i", take.video, *late, "-c:a", "flac", tmp_path / "late.mkv")

    assert assert_split_right(tmp_path / "late.mkv", take.midi, 0.8).sync.method == "sound"


def test_4k_at_60_frames_a_second(crossing, ffmpeg, tmp_path):
    big = "scale=3840:2160:flags=bilinear,fps=60"
    ffmpeg("-i", crossing.video, "-t", 6, "-vf", big, *FAST.split(), "-g", 30, tmp_path / "4k.mp4")

    notes = hands2midi.split(tmp_path / "4k.mp4", crossing.midi).notes

    assert notes.hand[notes.onset < 5].tolist() == CROSSING.hand[notes.onset < 5].tolist()


@pytest.mark.parametrize(
    ("name", "options"), [("a.mp4", "-movflags faststart"), ("a.mkv", "-live 1"), ("a.ts", "")]
)
def test_a_file_cut_off_by_a_crash_is_used_as_far_as_it_goes(
    crossing, ffmpeg, tmp_path, name, options
):
    cut = tmp_path / name
    ffmpeg("-i", crossing.video, "-g", 10, *options.split(), "-c:v", "libx264", *FAST.split(), cut)
    cut.write_bytes(cut.read_bytes()[: round(0.88 * cut.stat().st_size)])

    result = hands2midi.split(cut, crossing.midi)

    assert result.notes.hand.tolist() == CROSSING.hand.tolist()
    assert result.notes.stage[-1] == "music"
    assert any("cut off" in warning and name in warning for warning in result.warnings)


def test_an_mp4_without_its_index_says_so(crossing, tmp_path):
    (tmp_path / "crash.mp4").write_bytes(crossing.video.read_bytes()[:50_000])

    with pytest.raises(hands2midi.InputError, match=r"crash\.mp4 is unfinished"):
        hands2midi.split(tmp_path / "crash.mp4", crossing.midi)


def test_a_shot_with_next_to_no_hands_says_what_is_wrong(crossing, ffmpeg, tmp_path):
    ffmpeg("-i", crossing.video, "-vf", "crop=640:72:0:102", tmp_path / "strip.mp4")

    result = hands2midi.split(tmp_path / "strip.mp4", crossing.midi)

    assert any("wrists are out of view" in warning for warning in result.warnings)
    assert set(result.notes.hand) == {"L", "R"}


def test_a_picture_beyond_8k_is_refused(crossing, ffmpeg, tmp_path):
    ffmpeg("-f", "lavfi", "-i", "color=s=8400x64:d=0.1", "-c:v", "mjpeg", tmp_path / "wide.avi")

    with pytest.raises(hands2midi.InputError, match="larger than 8K"):
        hands2midi.split(tmp_path / "wide.avi", crossing.midi)
