"""Notes from the sound of a piano, through the real networks. The piano is synthesised."""

import os
from dataclasses import replace

import numpy as np
import pytest
from pieces import APART, struck

import hands2midi
from hands2midi import InputError, Notes, Sync
from hands2midi.attribution.ghosts import vetted
from hands2midi.listening import transkun
from hands2midi.media.encoding import SOUND_HZ
from hands2midi.media.synthesiser import PIANO, synthesise, tones_of
from hands2midi.media.wav import write_wav
from hands2midi.midi.parts import sustain_s
from hands2midi.midi.performance import parse_performance, performance_of
from hands2midi.midi.smf import serialise

ONSETS = np.array([0.3, 0.9, 1.2, 1.5, 2.1, 2.1, 2.1, 3.2])
TUNE = Notes.of(ONSETS, ONSETS + 0.28, [48, 69, 69, 69, 55, 64, 72, 62], velocity=[90] * 7 + [45])


@pytest.fixture(scope="module")
def tune(tmp_path_factory):
    path = tmp_path_factory.mktemp("tune") / "tune.wav"
    write_wav(path, synthesise(tones_of(TUNE), PIANO, duration_s=4), rate_hz=SOUND_HZ)
    return path


def matched(truth, heard):
    close = abs(truth.onset[:, None] - heard.onset) < 0.05
    return close & (truth.pitch[:, None] == heard.pitch)


def test_repeated_notes_and_chords_are_heard_without_their_overtones(tune):
    notes = hands2midi.transcribe(tune, engine="basic-pitch").notes

    assert len(notes) == len(TUNE)
    assert matched(TUNE, notes).any(1).all()
    assert notes.velocity[-1] < notes.velocity[:4].min()
    assert np.median(notes.offset - notes.onset) == pytest.approx(0.33, abs=0.12)


def test_transkun_is_the_default_once_installed(tune):
    if not transkun.installed():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs the transkun extra")

    result = hands2midi.transcribe(tune)

    assert result.engine == "transkun"
    assert matched(TUNE, result.notes).sum() == len(result.notes) >= 6


def test_pedalling_reaches_the_file():
    data = serialise(performance_of(TUNE, np.array([[0.5, 1.0], [1.0, 2.5]])).file)

    assert sustain_s(parse_performance(data, name="a")).tolist() == [[0.5, 1.0], [1.0, 2.5]]


@pytest.mark.parametrize("name", ["a.flac -ar 8000", "a.opus", "a.m4a -ac 6 -ar 96000"])
def test_any_format_rate_and_channel_count(tune, ffmpeg, tmp_path, name):
    file, *options = name.split()
    ffmpeg("-i", tune, *options, tmp_path / file)

    assert (
        matched(TUNE, hands2midi.transcribe(tmp_path / file, engine="basic-pitch").notes).sum() >= 7
    )


@pytest.mark.parametrize("job", [hands2midi.transcribe, hands2midi.chords, hands2midi.tempo])
def test_silence_and_a_missing_sound_track_are_named(crossing, tmp_path, job):
    write_wav(tmp_path / "quiet.wav", [np.zeros((1, 90_000))], rate_hz=8000)

    with pytest.raises(InputError, match=r"quiet\.wav is silent"):
        job(tmp_path / "quiet.wav")
    with pytest.raises(InputError, match=r"take\.mp4 has no sound track"):
        job(crossing.video)


def test_a_video_alone_is_split_from_its_own_sound(render_take, cli, tmp_path):
    filmed = render_take(APART, sync=Sync(0), sound=True)

    done = cli("split", filmed.video, "--engine", "basic-pitch", "-o", "a.mid", "-o", "a.csv")

    notes = hands2midi.read_notes(tmp_path / "a.csv")
    true, found = np.nonzero(matched(APART, notes))
    assert len(true) >= max(0.95 * len(APART), 0.85 * len(notes))
    assert (APART.hand[true] == notes.hand[found]).all()
    assert len(struck(tmp_path / "a.mid")) == len(notes)
    assert "Heard" in done.stdout


def test_a_note_that_no_hand_is_near_is_moved_or_left_out(render_take):
    filmed = render_take(APART[APART.onset < 2.4])
    right = APART[(APART.onset < 2.4) & (APART.hand == "R")][1:4]
    tracks = hands2midi.track(
        filmed.video, APART[APART.onset < 2.4], Sync(0.8), filmed.take.calibration
    )
    wrong = replace(right, pitch=right.pitch + np.array([0, 12, 31]))

    pitch, kept = vetted(wrong, tracks)

    assert kept.tolist() == [True, True, False]
    assert pitch[:2].tolist() == right.pitch[:2].tolist()
