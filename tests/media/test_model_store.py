import pytest

import hands2midi
from hands2midi.media.model_store import model_bytes
from hands2midi.vision.tracking.network import MEDIAPIPE, HandNetwork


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
