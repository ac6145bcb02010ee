import json
from dataclasses import replace
from pathlib import Path

import av
import numpy as np
import pytest
from conftest import SMALL
from pieces import APART, CROSSING, improvise, on_channels, save_midi, struck

import hands2midi
from hands2midi import Sync
from hands2midi.media.video import Video
from hands2midi.vision.painting import HAND_COLOURS

SAMPLE = Path(__file__).parents[3] / "sample_media"


def test_command_writes_each_note_on_its_hands_channel(crossing, cli, tmp_path):
    done = cli(
        "split", crossing.video, crossing.midi, "-o", "a.mid", "-o", "a.csv", "--report", "r.json"
    )

    assert (done.returncode, done.stderr) == (0, "")
    assert struck(tmp_path / "a.mid") == on_channels(CROSSING)
    assert hands2midi.read_notes(tmp_path / "a.csv").hand.tolist() == CROSSING.hand.tolist()
    report = json.loads((tmp_path / "r.json").read_text())
    assert report["sync"]["offset"] == pytest.approx(0.8, abs=0.04)
    assert report["hands"]["left"] == (CROSSING.hand == "L").sum()
    assert f"{report['hands']['right']} right hand" in done.stdout
    assert "Wrote a.mid" in done.stdout


@pytest.mark.parametrize(
    ("camera", "skin"),
    [
        (replace(SMALL, turn_deg=180), "dark"),
        (replace(SMALL, turn_deg=-9, keystone=0.3, shutter_s=0.03, dropped=0.1), "light"),
        (replace(SMALL, mirrored=True, view_keys=38), "medium"),
        (replace(SMALL, exposure=0.25, lens=-0.12), "medium"),
    ],
    ids=["upside down", "oblique and blurred", "mirrored with both ends cut off", "dim wide lens"],
)
def test_left_hand_keeps_its_notes_while_crossed(render_take, camera, skin):
    take = render_take(CROSSING, camera=camera, skin=skin)

    result = hands2midi.split(take.video, take.midi)

    assert result.notes.hand.tolist() == CROSSING.hand.tolist()
    assert result.sync.transpose == 0
    assert result.calibration.mirrored == camera.mirrored


@pytest.mark.parametrize("hand", ["L", "R"])
def test_one_hand_roaming_the_keyboard_is_not_overruled_by_the_music(render_take, hand):
    places = [(p, None) if hand == "L" else (None, p) for p in (-16, -4, 9, 19)]
    take = render_take(improvise(3, *places))

    assert set(hands2midi.split(take.video, take.midi).notes.hand) == {hand}


def test_hands_side_by_side_are_told_apart(render_take):
    notes = improvise(4, (-3, 3), (2, -4), (4, -1), (-2, 3))
    take = render_take(notes)

    assert np.mean(hands2midi.split(take.video, take.midi).notes.hand == notes.hand) >= 0.97


def test_staged_method_leaves_unseen_notes_on_the_excluded_channel(render_take, tmp_path):
    take = render_take(CROSSING, duration_s=8.2)
    filmed = CROSSING.onset < 7.3

    result = hands2midi.split(take.video, take.midi, method="staged", outputs=tmp_path / "a.mid")

    assert result.notes.hand[filmed].tolist() == CROSSING.hand[filmed].tolist()
    assert set(result.notes.stage[CROSSING.onset > 7.6]) == {"unseen"}
    assert {channel for time_s, _, channel in struck(tmp_path / "a.mid") if time_s > 7.6} == {16}


def test_keys_out_of_view_are_labelled_from_the_music_with_a_warning(render_take):
    take = render_take(APART, camera=replace(SMALL, view_keys=30, pan_keys=11))

    result = hands2midi.split(take.video, take.midi)

    assert result.notes.hand.tolist() == APART.hand.tolist()
    assert set(result.notes.stage[APART.pitch < 48]) == {"music"}
    assert any("out of view" in warning for warning in result.warnings)


def test_steps_compose_to_the_same_answer(crossing):
    notes = hands2midi.read_notes(crossing.midi)

    sync, keyboard = hands2midi.synchronise(crossing.video, notes)
    tracks = hands2midi.track(crossing.video, notes, sync, keyboard)

    assert hands2midi.attribute(notes, tracks).hand.tolist() == CROSSING.hand.tolist()
    motion = crossing.take.scene.hands["L"]
    true = np.array([motion.pose(time_s)[0] for time_s in tracks.left.time_s])
    assert np.median(np.abs(tracks.left.points - true)[:, 4::4, 0]) < 0.2


def test_overlay_lights_keys_in_their_hands_colour_and_keeps_the_sound(render_take, tmp_path):
    take = render_take(APART, sound=True)

    result = hands2midi.split(take.video, take.midi, outputs=tmp_path / "overlay.mp4")

    for hand in "LR":
        note = result.notes[result.notes.hand == hand][3:4]
        picture = Video(tmp_path / "overlay.mp4").frame_at(0.8 + note.onset[0] + 0.08).rgb()
        x, y = result.calibration.projection.to_pixels(
            [result.calibration.contour(note.pitch[0])[:2, 0].mean(), 1.5]
        )
        colour = picture[round(y), round(x)].astype(int)
        assert np.sign(colour[0] - colour[2]) == np.sign(
            HAND_COLOURS[hand][0] - HAND_COLOURS[hand][2]
        )
        assert abs(colour[0] - colour[2]) > 60
    heard, _ = hands2midi.synchronise(
        tmp_path / "overlay.mp4", APART, calibration=result.calibration
    )
    assert (heard.method, heard.offset_s) == ("sound", pytest.approx(0.8, abs=0.03))
    with av.open(tmp_path / "overlay.mp4") as overlay, av.open(take.video) as source:
        assert overlay.streams.video[0].frames == source.streams.video[0].frames


def test_demo_gets_the_sample_right_where_no_split_point_can(tmp_path):
    truth = hands2midi.read_notes(SAMPLE / "crossing.csv")

    result = hands2midi.demo(tmp_path / "demo")

    assert struck(tmp_path / "demo/split.mid") == on_channels(truth)
    assert all(path.stat().st_size for path in result.written)
    assert max(np.mean((truth.pitch >= p) == (truth.hand == "R")) for p in range(128)) < 0.9


class TestCache:
    def test_second_run_does_not_watch_again(self, crossing):
        first, second = (hands2midi.split(crossing.video, crossing.midi) for _ in range(2))

        assert "track" in first.timings_s
        assert "track" not in second.timings_s
        assert second.sync == first.sync
        assert second.notes.confidence == pytest.approx(first.notes.confidence, abs=1e-3)

    def test_any_change_of_input_watches_again(self, own_crossing, render_take, own_cache):
        video, midi = own_crossing.video, own_crossing.midi

        def watches(**options):
            return "track" in hands2midi.split(video, midi, **options).timings_s

        assert watches(cache=False)
        assert not list(own_cache.iterdir())
        assert watches()
        assert watches(calibration=own_crossing.take.calibration)
        save_midi(CROSSING[1:], midi)
        assert watches()
        video.write_bytes(render_take(CROSSING, sync=Sync(0.3)).video.read_bytes())
        assert watches()
        for entry in own_cache.iterdir():
            entry.write_bytes(entry.read_bytes()[:100])
        assert watches()
