"""Takes as they happen: paused, cut, in parts, with an odd clock or an octave button."""

from dataclasses import replace

import numpy as np
import pytest
from clocks import error_s, later
from conftest import SMALL
from pieces import improvise, save_midi

import hands2midi
from hands2midi import Sync
from hands2midi.vision.sync.clock import Break, read_sync, write_sync

LONG = improvise(11, *[(-8, 4), (-6, 7), (-10, 2), (-4, 9), (-9, 6)] * 2)
FAST = ("-preset", "ultrafast", "-crf", 18)


@pytest.fixture(scope="module")
def long(render_take):
    return render_take(LONG, camera=replace(SMALL, size=(640, 280)), sound=True)


@pytest.fixture
def silent(long, ffmpeg, tmp_path):
    ffmpeg("-i", long.video, "-an", "-c", "copy", tmp_path / "silent.mp4")
    return tmp_path / "silent.mp4"


def test_a_break_moves_later_notes_and_hides_those_that_were_cut(tmp_path):
    sync = Sync(1.0, transpose=12, breaks=(Break(10, -4), Break(20, 0, -12)))

    assert sync.to_video([5, 8, 10, 21]).tolist() == [6, 7, 7, 18]
    assert sync.filmed([5, 8, 10, 21]).tolist() == [True, False, True, True]
    assert sync.transpose_at([5, 19, 21]).tolist() == [12, 12, 0]
    write_sync(tmp_path / "take.sync.json", sync, LONG)
    assert read_sync(tmp_path / "take.sync.json", LONG) == sync


@pytest.mark.parametrize("sound", ["-an", "-sn"], ids=["picture", "sound"])
def test_a_paused_video_is_followed_across_its_gap(long, ffmpeg, tmp_path, sound):
    gap = "not(between(t,11,15))"
    cut = f"select='{gap}',setpts=N/FRAME_RATE/TB", "-af", f"aselect='{gap}',asetpts=N/SR/TB"
    ffmpeg("-i", long.video, "-vf", *cut, sound, *FAST, paused := tmp_path / "paused.mp4")

    result = hands2midi.split(paused, long.midi)

    assert result.sync.to_video([5, 20]) == pytest.approx([5.8, 16.78], abs=0.06)
    assert result.notes.hand.tolist() == LONG.hand.tolist()
    assert set(result.notes.stage[(LONG.onset > 10.8) & (LONG.onset < 13.6)]) == {"music"}
    assert "the video skips 4." in result.summary()
    assert any("paused or cut" in warning for warning in result.warnings)


def test_a_midi_recording_that_was_paused_is_followed_too(silent):
    notes = LONG[(LONG.offset < 10) | (LONG.onset > 15)]
    shortened = later(notes, np.where(notes.onset > 15, -5, 0))

    found, _ = hands2midi.synchronise(silent, shortened)

    assert np.median(np.abs(found.to_video(shortened.onset) - notes.onset - 0.8)) < 0.04
    assert [each.jump_s for each in found.breaks] == [pytest.approx(5, abs=0.06)]


@pytest.mark.parametrize("rate", [0.945, 1.035, 1.06])
def test_a_clock_that_is_far_off_is_found(silent, rate):
    notes = LONG.with_columns(onset=LONG.onset / rate, offset=LONG.offset / rate)

    found, _ = hands2midi.synchronise(silent, notes)

    assert error_s(found, Sync(0.8, rate), notes) < 0.05


@pytest.mark.parametrize("sound", [False, True])
def test_an_octave_button_may_be_pressed_midway(long, silent, sound):
    raised = np.where(LONG.onset > 15, 12, 0)
    notes = LONG.with_columns(pitch=LONG.pitch + raised)

    found, _ = hands2midi.synchronise(long.video if sound else silent, notes)

    assert np.mean(found.transpose_at(notes.onset) == -raised) > 0.98
    assert error_s(found, Sync(0.8), notes) < 0.04


def test_parts_are_one_take_for_split_and_for_batch(silent, ffmpeg, cli, tmp_path):
    (takes := tmp_path / "takes" / "monday").mkdir(parents=True)
    ffmpeg("-i", silent, "-t", 13, *FAST, first := takes / "clip7.mp4")
    ffmpeg("-ss", 13, "-i", silent, *FAST, second := takes / "clip10.mp4")
    midi = save_midi(LONG, takes / "tune.mid")

    cli("split", first, second, midi, "-o", "out.csv")
    (outcome,) = hands2midi.batch(takes.parent, tmp_path / "out", subfolders=True)

    notes = hands2midi.read_notes(tmp_path / "out.csv")
    assert notes.hand.tolist() == LONG.hand.tolist()
    assert "music" not in notes.stage
    assert (outcome.video, outcome.error) == ("monday/clip7.mp4 + monday/clip10.mp4", "")
    assert (tmp_path / "out" / "monday-tune-split.mid").exists()


def test_in_the_dark_the_fingers_give_the_sync(long, silent, ffmpeg, tmp_path):
    dark = "-vf", "lutyuv=y=16+(val-16)/7:u=128+(val-128)/7:v=128+(val-128)/7", "-crf", 33
    ffmpeg("-i", silent, *dark, "-preset", "veryfast", tmp_path / "dark.mp4")

    found, _ = hands2midi.synchronise(tmp_path / "dark.mp4", LONG)

    assert error_s(found, Sync(0.8), LONG) < 0.1
    with pytest.raises(hands2midi.SyncError, match="too dark"):
        hands2midi.synchronise(tmp_path / "dark.mp4", improvise(12, *[(-2, 12), (-12, 0)] * 5))


@pytest.mark.parametrize("notes", [LONG[:3], improvise(12, *[(-2, 12)] * 3)[:24]])
def test_too_few_notes_are_named_as_the_cause(silent, notes):
    with pytest.raises(hands2midi.SyncError, match="so few notes"):
        hands2midi.synchronise(silent, notes)
