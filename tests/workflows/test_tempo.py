"""The tempo of strumming. The wrists are simulated, and the guitar synthesised."""

import json
import subprocess
import sys

import numpy as np
import pytest
from strumming import SONG, saved, strum, wrist

import hands2midi
from hands2midi import InputError


@pytest.fixture(scope="module")
def song(tmp_path_factory):
    return strum(tmp_path_factory.mktemp("song") / "song.wav", SONG, each_s=2.4, strums=4)


@pytest.mark.parametrize("bpm", [50, 73, 111, 164, 220])
def test_tempo_offline_and_live(tmp_path, bpm):
    lines = wrist(bpm, seed=bpm)

    result = hands2midi.tempo(saved(lines, tmp_path))
    live = dict(hands2midi.live_tempo(lines[:450]))

    assert result.bpm == pytest.approx(bpm, rel=0.002)
    assert (result.start_s, result.end_s) == pytest.approx((3, 23), abs=2.2 * 60 / bpm)
    assert live[min(live)] is None
    assert np.mean([now for t, now in live.items() if t > 5.5]) == pytest.approx(bpm, rel=0.015)


def test_rushing_is_found_and_sixteenths_halve_the_tempo(cli, tmp_path):
    saved(wrist(120, then_bpm=130), tmp_path)

    done = cli("tempo", "wrist.csv", "--target", 60, "--strums-per-beat", 4, "-oa.json", "-oa.png")

    report = json.loads((tmp_path / "a.json").read_text())
    assert report["rushed"] == [[pytest.approx(13, abs=1), pytest.approx(22, abs=1)]]
    assert (report["dragged"], report["curve"][3][1]) == ([], pytest.approx(60, abs=2))
    assert "Rushed from" in done.stdout


def test_tempo_from_sound(song):
    assert hands2midi.tempo(song).bpm == pytest.approx(100, rel=0.005)


def test_live_answers_before_the_input_ends():
    command = [sys.executable, "-m", "hands2midi", "tempo", "--live", "--target", "120"]
    with subprocess.Popen(command, stdin=-1, stdout=-1, text=True) as coach:
        print(*wrist(100, idle_s=0)[:150], sep="\n", file=coach.stdin, flush=True)

        assert coach.stdout.readline().endswith("BPM, faster\n")


def test_an_arm_at_rest_has_no_tempo(tmp_path):
    resting = wrist(100, idle_s=10)[:450]

    with pytest.raises(InputError, match=r"wrist\.csv: no strumming found"):
        hands2midi.tempo(saved(resting, tmp_path))


@pytest.mark.parametrize("seed", range(4))
def test_an_arm_that_moves_without_strumming_has_no_tempo(tmp_path, seed):
    noise = np.random.default_rng(seed).normal(size=(3, 1500))
    axes = [np.convolve(axis, np.hanning(15 + 10 * seed), "same") for axis in noise]
    rows = np.column_stack([np.arange(1500) / 50, *axes])
    lines = ["time,x,y,z", *(",".join(f"{value:.4f}" for value in row) for row in rows)]

    with pytest.raises(InputError, match="no strumming found"):
        hands2midi.tempo(saved(lines, tmp_path))
