import numpy as np
import pytest
from pieces import APART

import hands2midi
from hands2midi import Sync, Tracks
from hands2midi.media.model_store import model_bytes
from hands2midi.simulation.filming import Camera, Take
from hands2midi.simulation.hand_motion import HandMotion
from hands2midi.vision.tracking.landmarks import Sighting
from hands2midi.vision.tracking.network import MEDIAPIPE, HandNetwork
from hands2midi.vision.tracking.sides import Glimpse

SHAPES = {side: HandMotion(APART[:1], np.zeros(1), side, 0).pose(-1)[0] for side in "LR"}


def seen(looks_like, x):
    return Sighting(
        SHAPES[looks_like] + np.array([x - SHAPES[looks_like][9, 0], 0]),
        0.95,
        2.0 if looks_like == "R" else -2.0,
    )


def test_a_side_is_decided_per_track_not_per_frame():
    rng, glimpses = np.random.default_rng(0), []
    for step in range(60):
        hands = [
            seen(rng.choice(["L", "R"], p=[0.75, 0.25]), 10 + step / 2),
            seen(rng.choice(["R", "L"], p=[0.75, 0.25]), 25),
        ]
        glimpses.append(Glimpse(step / 10, hands[:: rng.choice([1, -1])]))

    tracks = Tracks.of(glimpses, None, Sync(0))

    assert len(tracks.left) == len(tracks.right) == 60
    assert np.ptp(tracks.right.points[:, 9, 0]) < 3
    assert tracks.left.points[-1, 9, 0] > 35


def test_a_hand_that_leaves_and_returns_on_the_other_side_keeps_its_name():
    left_x = [15] * 10 + [None] * 30 + [40] * 10
    glimpses = [
        Glimpse(i / 10, [seen("R", 28)] + ([seen("L", x)] if x else []))
        for i, x in enumerate(left_x)
    ]

    tracks = Tracks.of(glimpses, None, Sync(0))

    assert (len(tracks.left), len(tracks.right)) == (20, 50)


@pytest.mark.parametrize("intruder", ["lap", "bystander"])
def test_a_hand_in_the_lap_or_from_across_the_keys_takes_no_notes(tmp_path, intruder):
    solo = APART[APART.hand == "R"]
    take = Take(solo, Camera(fps=20), Sync(0.5))
    playing = take.scene.hands["R"]

    class Intruder:
        def pose(self, time_s):
            joints, elbow = playing.pose(time_s)
            middle = joints[12]
            if intruder == "lap":
                return (joints - middle) * [-1, 1] + middle + [-3, 7], elbow + np.array([-6, 7])
            return 2 * middle - joints + [-2, -2.5], 2 * middle - elbow

    take.scene.hands["L"] = Intruder()
    take.write(tmp_path / "take.mp4")

    tracks = hands2midi.track(tmp_path / "take.mp4", solo, Sync(0.5), take.calibration)

    assert set(hands2midi.attribute(solo, tracks).hand) == {"R"}
    assert len(tracks.left) < 0.1 * len(tracks.right)


@pytest.mark.parametrize("size", ["lite", "full"])
def test_opencv_runs_the_same_network_where_litert_is_missing(size):
    take = Take(
        APART[APART.hand == "R"], Camera(size=(224, 224), view_keys=14, pan_keys=2.5), Sync(0)
    )
    crop = take.picture(1)

    ours, fallback = HandNetwork(size)(crop), HandNetwork(size, runtime="opencv")(crop)

    assert ours.presence > 0.9
    assert ours.right > 0.5
    assert fallback.points == pytest.approx(ours.points, abs=0.5)
    assert fallback.right == pytest.approx(ours.right, abs=0.02)


def test_an_offline_folder_serves_models_and_is_checked(tmp_path, monkeypatch):
    member = next(iter(MEDIAPIPE.hashes))
    weights, path = model_bytes(MEDIAPIPE, member), tmp_path / member.split("/")[-1]
    monkeypatch.setenv("HANDS2MIDI_MODELS", str(tmp_path))

    with pytest.raises(hands2midi.SetupError, match="tflite is missing"):
        model_bytes(MEDIAPIPE, member)
    path.write_bytes(weights[:-1])
    with pytest.raises(hands2midi.SetupError, match="tflite is damaged"):
        model_bytes(MEDIAPIPE, member)
    path.write_bytes(weights)
    assert model_bytes(MEDIAPIPE, member) == weights


def test_a_failed_download_names_the_offline_route(tmp_path, monkeypatch):
    monkeypatch.delenv("HANDS2MIDI_MODELS", raising=False)
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name: tmp_path)
    monkeypatch.setenv("PIP_NO_INDEX", "1")

    with pytest.raises(hands2midi.SetupError, match="HANDS2MIDI_MODELS"):
        HandNetwork("lite")
