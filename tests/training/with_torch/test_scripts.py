"""Every training script runs on a little data, and writes what the product could ship."""

import json
import subprocess
import sys
from importlib import resources
from pathlib import Path

import numpy as np
import pytest
from scores import export, perform, together
from small_corpus import long_kern, pack
from tunes import JIG, MARCH, WALTZ

import hands2midi
from hands2midi.media.tables import notes_csv

MODELS = Path(__file__).parents[3] / "models"


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    data = tmp_path_factory.mktemp("data")
    for folder in ("scores/krueger", "piano", "fingering", "fingering-kern", "tab"):
        (data / folder).mkdir(parents=True)
    export(MARCH, data / "scores/krueger/march.mid")
    export(JIG, data / "scores/krueger/jig.mid", meter=(6, 8), key="D")
    pack(data / "scores/polish.tar.xz", {"polish/minuet.krn": long_kern(40)})
    (data / "fingering-kern/minuet.krn").write_text(long_kern(6))
    take = together(*[perform(MARCH, bpm=100)] * 2, perform(WALTZ, bpm=120), gap_s=0.5)
    take = take[np.argsort(take.onset)]
    for number in range(2):
        (data / f"piano/hannds_{number}.csv").write_bytes(notes_csv(take))
    hands2midi.finger(take[:40], outputs=data / "fingering/mutopia_march.csv")
    (data / "tab/index.csv").write_text("name,tuning\nscale,64 59 55 50 45 40\n")
    (data / "tab/scale.csv").write_text(
        "onset,offset,pitch,string,finger\n0,1,60,2,1\n1,2,62,2,3\n"
    )
    (data / "tab/shapes.csv").write_text(
        "instrument,chord,tuning,frets,fingers\n"
        "guitar,C:major,64 59 55 50 45 40,0 1 0 2 3 -1,0 1 0 2 3 0\n"
    )
    return data


def train(script, *words):
    command = [sys.executable, MODELS / f"{script}.py", *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def shipped(name):
    return resources.files("hands2midi") / name


def assert_like_shipped(path, name):
    with np.load(path) as new, np.load(shipped(name)) as old:
        assert {k: new[k].shape for k in new.files} == {k: old[k].shape for k in old.files}
        assert all(np.isfinite(new[k]).all() for k in new.files if new[k].dtype.kind == "f")


def test_music_goes_on_from_the_shipped_weights_and_then_from_its_checkpoint(data, tmp_path):
    weights = shipped("music_model/music.npz")
    with np.load(weights) as stored:
        done = int(stored["steps"])

    train("train_music", data, tmp_path, "--strokes", 128, "--steps", done + 1, "--start", weights)
    said = train("train_music", data, tmp_path, "--strokes", 128, "--steps", done + 2)

    assert said.startswith(f"{done + 2} steps")
    assert_like_shipped(tmp_path / "music.npz", "music_model/music.npz")


@pytest.mark.parametrize(
    ("script", "options", "name"),
    [
        ("train_hands", ("--steps", 2), "attribution/hands.npz"),
        ("train_fingers", ("--epochs", 1), "fingering/piano/piano.npz"),
    ],
)
def test_models_of_the_corpus(data, tmp_path, script, options, name):
    train(script, data, tmp_path, *options)

    assert_like_shipped(tmp_path / Path(name).name, name)


@pytest.mark.parametrize(
    ("script", "folder", "options", "name"),
    [
        ("train_touch", "piano", ("--excerpts", 2), "attribution/touch.npz"),
        ("train_frets", "tab", (), "fingering/fretted/habits.npz"),
        (
            "train_strips",
            "strips",
            ("--files", 1, "--strips", 4, "--steps", 24),
            "vision/tracking/strips.npz",
        ),
    ],
)
def test_models_of_one_folder(data, tmp_path, script, folder, options, name):
    train(script, data / folder, *options, "--weights", tmp_path / "new.npz")

    assert_like_shipped(tmp_path / "new.npz", name)


def test_keys(data, tmp_path):
    train("train_keys", data, tmp_path)

    new, old = (
        json.loads(p.read_text()) for p in (tmp_path / "keys.json", shipped("notation/keys.json"))
    )
    assert np.shape(new) == np.shape(old)
