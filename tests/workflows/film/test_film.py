"""Films of a rendered take, read back from their pixels and their sound."""

from dataclasses import replace

import numpy as np
import pytest
from films import HEARD_HZ, keys_row, lag_s, near, pictures, sound_of
from pieces import CROSSING

import hands2midi
from hands2midi import FilmStyle, Notation, Sync
from hands2midi.media.audio import Recording
from hands2midi.media.container import av
from hands2midi.media.encoding import SOUND_HZ
from hands2midi.media.synthesiser import PIANO, synthesise, tones_of
from hands2midi.media.video import Video
from hands2midi.media.wav import write_wav
from hands2midi.progress import silent
from hands2midi.rendering.playing import COLOURS
from hands2midi.vision.sync.clock import Break
from hands2midi.workflows.film.filming import write_film
from hands2midi.workflows.film.options import Cut
from hands2midi.workflows.film.soundtrack import soundtrack
from hands2midi.workflows.film.take import split_take
from hands2midi.workflows.split.inputs import sort_files


@pytest.fixture(scope="module")
def take(crossing):
    return split_take(sort_files(crossing.video, crossing.midi), cache=False)[1]


@pytest.fixture
def filmed(take, tmp_path):
    def make(from_s, to_s, title="", **style):
        path, notation = tmp_path / "film.mp4", Notation(title=title)
        write_film(path, take, FilmStyle(**style), notation, ends_s=(from_s, to_s))
        return path

    return make


def played(notes, sync, duration_s=14):
    return np.hstack(list(synthesise(tones_of(sync.seen(notes)), PIANO, duration_s=duration_s)))


def recording(path, notes, sync):
    write_wav(path, [played(notes, sync)], rate_hz=SOUND_HZ)
    return Recording(path)


def heard(track, cut):
    return np.hstack(list(track.blocks(None, cut)))[0, :: SOUND_HZ // HEARD_HZ]


def test_the_command_writes_a_film_that_plays_anywhere(own_crossing, cli, tmp_path):
    done = cli("film", "take.mp4", "take.mid", "--from", 1, "--to", 3, "--title", "#Étude $1")

    path = tmp_path / "take-film.mp4"
    assert done.returncode == 0
    assert "our own piano" in done.stdout
    assert path.read_bytes().index(b"moov") < path.read_bytes().index(b"mdat")
    with av.open(str(path)) as file:
        picture, sound = file.streams.video[0].codec_context, file.streams.audio[0].codec_context
        assert (picture.name, picture.pix_fmt, sound.name) == ("h264", "yuv420p", "aac")
        assert (picture.colorspace, picture.color_primaries, picture.color_trc) == (1, 1, 1)
    frames = pictures(path)
    assert frames.shape == (60, 1080, 1920, 3)
    line = keys_row(frames[0])
    assert near(frames[0, 100 : line - 150], (244, 242, 236), 20).sum() > 3000  # The title.
    assert all(near(frames[20, :line], COLOURS[hand], 30).sum() > 500 for hand in "LR")
    reference = played(CROSSING, Sync(0.8 - 1), 2)[0, :: SOUND_HZ // HEARD_HZ]
    assert abs(lag_s(sound_of(path), reference)) < 1 / 30


def test_keys_glow_under_the_fingers_and_not_over_them(filmed):
    plain = pictures(filmed(3, 3.5, colours=("black", "black")))
    green = pictures(filmed(3, 3.5, colours=("lime", "lime")))

    below = keys_row(plain[0]) + 20
    plain, green = plain[:, below:].astype(int), green[:, below:].astype(int)
    lit = green[..., 1] - green[..., 0] > 90
    skin = plain[..., 0] - plain[..., 2] > 50
    assert lit.sum() > 20_000
    assert skin.sum() > 500_000
    assert (lit & skin).sum() < 0.01 * lit.sum()


def test_one_hand_on_a_phone_with_its_score(filmed):
    frames = pictures(filmed(4, 4.6, shape="tall", hand="left", score=True, labels="names"))

    assert frames.shape[1:] == (1920, 1080, 3)
    strip, roll = frames[:, :330], frames[:, 330 : 330 + keys_row(frames[0, 330:])]
    assert near(roll, COLOURS["L"]).sum() > 10_000
    assert not near(roll, COLOURS["R"]).any()
    assert near(strip, COLOURS["L"], 60).sum() > 200
    assert near(strip[0], (226, 226, 232)).sum() > 3000
    assert abs(strip[-1].astype(int) - strip[0]).mean() > 3


def test_a_view_from_one_end_stays_as_filmed_beside_drawn_keys(take, tmp_path):
    side = replace(take.tracks.calibration, camera=(-15.0, 8.0, 14.0))
    turned = replace(take, tracks=replace(take.tracks, calibration=side))

    write_film(path := tmp_path / "a.mp4", turned, FilmStyle(), Notation(title=""), ends_s=(3, 3.1))

    frame, width = pictures(path)[0], 1075
    footage = frame[540 - 302 : 540 + 302, :width].reshape(4, 151, 5, 215, 3).mean(axis=(1, 3))
    original = take.video.frame_at(3).rgb().reshape(4, 90, 5, 128, 3).mean(axis=(1, 3))
    assert abs(footage - original).max() < 6
    assert 800 < keys_row(frame[:, width:]) < 1000


def test_the_videos_own_sound_is_slowed_at_the_same_pitch(take, render_take):
    sounding = replace(take, video=Video(render_take(CROSSING, sound=True).video))
    sounding = replace(sounding, tracks=replace(take.tracks, sync=Sync(0.8, method="sound")))

    slow = heard(soundtrack(sounding, None, silent), Cut(2, 8, 0.5))

    reference = played(CROSSING, Sync((0.8 - 2) / 0.5, rate=2), 12)[0, :: SOUND_HZ // HEARD_HZ]
    assert len(slow) == len(reference)
    assert abs(lag_s(slow, reference)) < 1 / 30
    own, true = (abs(np.fft.rfft(s))[:24_000].reshape(-1, 120).sum(1) for s in (slow, reference))
    assert np.corrcoef(own, true)[0, 1] > 0.9


@pytest.mark.parametrize("sync", [Sync(2.5), Sync(-1.5, rate=1.001), Sync(1, rate=1.02)])
def test_another_recording_is_lined_up_from_end_to_end(take, tmp_path, sync):
    track = soundtrack(take, recording(tmp_path / "good.wav", CROSSING, sync), silent)

    sound = heard(track, Cut(0, 11, 1))

    reference = played(CROSSING, Sync(0.8), 11)[0, :: SOUND_HZ // HEARD_HZ]
    for part in (slice(3 * HEARD_HZ, 6 * HEARD_HZ), slice(8 * HEARD_HZ, None)):
        assert abs(lag_s(sound[part], reference[part])) < 1 / 30
    assert any("lacks" in warning for warning in track.warnings) == (sync.offset_s < 0)


def test_another_recording_skips_what_the_camera_skipped(take, tmp_path):
    paused = Sync(0.8, breaks=(Break(6.0, -2.0),))
    cut = replace(take, tracks=replace(take.tracks, sync=paused))

    track = soundtrack(cut, recording(tmp_path / "good.wav", CROSSING, Sync(2)), silent)

    sound, filmed = heard(track, Cut(0, 9, 1)), CROSSING[paused.filmed(CROSSING.onset)]
    reference = played(filmed, paused, 9)[0, :: SOUND_HZ // HEARD_HZ]
    for part in (slice(4 * HEARD_HZ), slice(5 * HEARD_HZ, None)):
        assert abs(lag_s(sound[part], reference[part])) < 1 / 30


@pytest.mark.parametrize("seed", range(3))
def test_a_recording_of_another_take_is_refused(take, tmp_path, seed):
    """The same notes, with the give and take of a second performance."""
    moments_s = np.arange(0, 13, 0.8)
    rubato_s = np.cumsum(0.8 * np.random.default_rng(seed).uniform(0.8, 1.2, len(moments_s)))
    onset, offset = (np.interp(t, moments_s, rubato_s) for t in (CROSSING.onset, CROSSING.offset))
    other = CROSSING.with_columns(onset=onset, offset=offset)
    again = recording(tmp_path / "again.wav", other, Sync(0))

    with pytest.raises(hands2midi.SyncError, match=r"again\.wav .* another take"):
        soundtrack(take, again, silent)


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        ("take.mid", 1, "needs the video"),
        ("take.mp4 take.mid -o take.mp4", 1, "would be overwritten"),
        ("take.mp4 take.mid -o film.gif", 1, "has no format"),
        ("take.mp4 take.mid --sound take.mp4", 1, "take.mp4 has no sound track"),
        ("take.mp4 take.mid --from 500", 1, "cannot start at 500 seconds"),
        ("take.mp4 take.mid --from 5 --to nan", 1, "must end after it starts"),
        ("take.mp4 take.mid --colours teal mauvish", 2, "'mauvish' is not a colour"),
        ("take.mp4 take.mid --speed 9", 2, "from 0.25 to 2"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(own_crossing, cli, tmp_path, words, status, said):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}

    done = cli("film", *words.split())

    assert done.returncode == status
    assert said in done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_stretch_without_notes_says_where_they_are(filmed):
    with pytest.raises(hands2midi.InputError, match=r"no notes .* playing runs from 1\.\d to 10"):
        filmed(0, 0.5)


def test_a_short_take_is_filmed_by_its_sound_alone_and_in_a_batch(render_take, tmp_path):
    notes = CROSSING[CROSSING.onset < 1.6]
    short = render_take(notes, sound=True, sync=Sync(0.1), duration_s=2)
    options = {"transcribe": True, "engine": "basic-pitch", "style": FilmStyle(shape="tall")}
    short.midi.unlink()

    (outcome,) = hands2midi.batch(short.video.parent, tmp_path, formats=["film"], **options)
    (again,) = hands2midi.batch(short.video.parent, tmp_path, formats=["film"], **options)

    assert (outcome.error, again.resumed) == ("", True)
    assert sorted(path.name for path in tmp_path.glob("[!.]*")) == ["summary.csv", "take-film.mp4"]
    first = pictures(tmp_path / "take-film.mp4")[0]
    assert all(near(first, COLOURS[hand]).sum() > 500 for hand in "LR")
    assert abs(lag_s(sound_of(tmp_path / "take-film.mp4"), sound_of(short.video))) < 0.06
