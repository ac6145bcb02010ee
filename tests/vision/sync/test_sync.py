import json
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from conftest import SMALL
from pieces import APART, CROSSING, improvise, save_midi

import hands2midi
from hands2midi import Notes, Sync
from hands2midi.vision.sync.correlation import search
from hands2midi.vision.sync.cues import CUES_HZ, Cues, Strokes


def error_s(found, true, notes):
    return np.abs(found.to_video(notes.onset) - true.to_video(notes.onset)).max()


def joined(*parts):
    return Notes.of(
        *(np.concatenate([getattr(p, c) for p in parts]) for c in ("onset", "offset", "pitch"))
    )


def later(notes, by_s):
    return notes.with_columns(onset=notes.onset + by_s, offset=notes.offset + by_s)


@pytest.mark.parametrize("sound", [False, True], ids=["picture", "sound"])
@pytest.mark.parametrize(
    "true", [Sync(3.3, 1.008, 12), Sync(-1.5, 1, -5)], ids=["drift", "late start"]
)
def test_offset_drift_and_transposition_are_found(render_take, true, sound):
    take = render_take(CROSSING, sync=true, sound=sound)

    found, _ = hands2midi.synchronise(take.video, CROSSING)

    assert found.method == ("sound" if sound else "picture")
    assert found.transpose == true.transpose
    assert error_s(found, true, CROSSING) < 0.04


def test_keys_that_are_down_most_of_the_time_still_give_the_sync(render_take):
    rng, rows = np.random.default_rng(0), []
    for pitch, hand, finger in ((48, "L", 5), (55, "L", 1), (72, "R", 1), (79, "R", 5)):
        strikes_s = np.cumsum(rng.uniform(0.7, 1.4, 13))
        rows += [(a, b - 0.3, pitch, hand, finger) for a, b in pairwise(strikes_s)]
    onset, offset, pitch, hand, finger = zip(*sorted(rows), strict=True)
    notes = Notes.of(onset, offset, pitch, hand=hand, finger=finger)

    found, _ = hands2midi.synchronise(render_take(notes).video, notes)

    assert error_s(found, Sync(0.8), notes) < 0.04


def test_midi_may_start_minutes_earlier_and_run_longer(crossing):
    other = improvise(9, *[(-8, 5)] * 120)
    evening = joined(other, later(CROSSING, 305), later(other, 320))

    found, _ = hands2midi.synchronise(crossing.video, evening)

    assert found.to_video(305 + 5) == pytest.approx(5.8, abs=0.04)


def test_video_may_start_minutes_earlier(crossing, ffmpeg, tmp_path):
    ffmpeg(
        "-i",
        crossing.video,
        "-vf",
        "tpad=2400:stop=200:start_mode=clone:stop_mode=clone",
        "-preset",
        "ultrafast",
        "-g",
        40,
        tmp_path / "long.mp4",
    )

    found, _ = hands2midi.synchronise(tmp_path / "long.mp4", CROSSING)

    assert error_s(found, Sync(120.8), CROSSING) < 0.04


def test_sound_that_is_out_of_step_with_its_picture_is_noticed(render_take):
    take = render_take(APART, sync=Sync(1.0, picture_lag_s=0.2), sound=True)

    found, _ = hands2midi.synchronise(take.video, APART)

    assert found.offset_s == pytest.approx(1.0, abs=0.02)
    assert found.picture_lag_s == pytest.approx(0.2, abs=0.04)


def test_room_noise_leaves_the_sync_to_the_picture(crossing, ffmpeg, tmp_path):
    noise = ("-f", "lavfi", "-i", "anoisesrc=d=11:c=pink:seed=1")
    ffmpeg("-i", crossing.video, *noise, "-c:v", "copy", tmp_path / "headphones.mp4")

    found, _ = hands2midi.synchronise(tmp_path / "headphones.mp4", CROSSING)

    assert (found.method, found.offset_s) == ("picture", pytest.approx(0.8, abs=0.04))


@pytest.mark.parametrize("sound", [False, True])
@pytest.mark.parametrize("other", ["piece", "take"])
def test_another_performance_is_refused(render_take, tmp_path, other, sound):
    notes = improvise(5, *[(-8, 4), (-6, 7)] * 4)
    take = render_take(notes, sound=sound)
    if other == "take":  # The same notes, with the give and take of another day.
        notes = later(notes, 0.04 * notes.onset + 0.25 * np.sin(notes.onset))
    else:
        notes = improvise(6, *[(-8, 4), (-6, 7)] * 4)

    with pytest.raises(hands2midi.SyncError, match=r"take\.mp4 does not seem to show"):
        hands2midi.split(
            take.video, save_midi(notes, tmp_path / "b.mid"), outputs=tmp_path / "out.mid"
        )

    assert not (tmp_path / "out.mid").exists()


def test_music_that_repeats_exactly_is_reported_as_doubtful(crossing):
    found, _ = hands2midi.synchronise(crossing.video, joined(CROSSING, later(CROSSING, 20)))

    assert any("repeats" in doubt for doubt in found.doubts)


def test_the_midi_settles_the_octave_when_both_ends_are_out_of_view(render_take):
    high = improvise(7, (8, 17), (10, 19), (9, 18))
    take = render_take(high, camera=replace(SMALL, view_keys=24, pan_keys=11))

    sync, keyboard = hands2midi.synchronise(take.video, high)

    assert sync.transpose == 0
    pixel = keyboard.projection.to_pixels([keyboard.key_x(84), 5])
    true = take.take.calibration
    assert true.projection.to_plane(pixel)[0] == pytest.approx(true.key_x(84), abs=0.2)


def test_options_override_the_search(own_crossing, cli, tmp_path):
    def fit(*options):
        done = cli("split", "take.mp4", "take.mid", "--report", "r.json", *options)
        return json.loads((tmp_path / "r.json").read_text())["sync"], done.stderr

    first, last = CROSSING.onset[[0, -1]] * 1.001 + 0.81
    given, warnings = fit("--onsets", first, last)
    assert (given["offset"], given["rate"], given["method"], warnings) == (0.81, 1.001, "given", "")
    given, warnings = fit("--offset", -2.5, "--transpose", -12)
    assert (given["offset"], given["transpose"]) == (-2.5, -12)
    assert "doubtful" in warnings


def test_a_saved_fit_is_used_for_its_own_notes_only(own_crossing, cli):
    done = cli("sync", "take.mp4", "take.mid", "--offset", 0.82, "--save")

    assert "Offset 0.820, rate 1.000000, transpose 0." in done.stdout
    assert hands2midi.split(own_crossing.video, own_crossing.midi).sync.offset_s == 0.82
    edited = hands2midi.split(own_crossing.video, save_midi(CROSSING[2:], own_crossing.midi))
    assert edited.sync.method == "picture"
    assert "saved for other notes" in edited.warnings[0]


@pytest.mark.parametrize("seed", range(4))
def test_five_excerpts_pin_down_an_hour_to_within_a_frame(seed):
    rng = np.random.default_rng(seed)
    onset = np.sort(rng.uniform(0, 3600, 28_000))
    notes = Notes.of(onset, onset + 0.2, rng.integers(40, 90, len(onset)))
    true, strokes = (
        Sync(rng.uniform(-200, 200), 1 + rng.uniform(-0.01, 0.01)),
        Strokes.of(notes, releases=True),
    )
    excerpts = []
    for start_s in np.linspace(300, 3300, 5):
        change = rng.normal(0, 0.15, (6 * CUES_HZ, 88))
        rows = np.round((true.to_video(strokes.time_s) - start_s) * CUES_HZ).astype(int)
        for smear in (-1, 0, 1):
            inside = (rows > 0) & (rows < len(change) - 1)
            change[rows[inside] + smear, strokes.pitch[inside] - 21] += strokes.sign[inside] / (
                1 + abs(smear)
            )
        excerpts.append(Cues.standardised(start_s, 21, change, floor=0))

    best = search(excerpts, strokes, [-12, 0, 12])[0]

    assert best.shift == 0
    assert error_s(Sync(best.offset_s, best.rate), true, notes) < 1 / 30
