"""Notes from the sound of a piano, through the real networks. The piano is synthesised."""

import numpy as np
import pytest

import hands2midi
from hands2midi import InputError, Notes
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


def test_the_default_is_transkun_and_needs_no_torch(tune, cli, tmp_path):
    done = cli("transcribe", tune, "-o", "a.csv", PYTHONPROFILEIMPORTTIME="1")

    notes = hands2midi.read_notes(tmp_path / "a.csv")
    assert "with transkun" in done.stdout
    assert "torch" not in {line.split()[-1] for line in done.stderr.splitlines()}
    assert matched(TUNE, notes).sum() == len(notes) >= 6


@pytest.mark.parametrize("engine", ["transkun", "basic-pitch"])
def test_knocks_and_a_voice_are_no_piano(tmp_path, engine):
    rng, time_s = np.random.default_rng(0), np.arange(3 * SOUND_HZ) / SOUND_HZ
    thud = np.sin(2 * np.pi * 140 * time_s) + np.convolve(
        rng.normal(size=len(time_s)), [0.1] * 20, "same"
    )
    knocks = thud * np.exp(-(time_s % 0.45) / 0.012)
    phase = 2 * np.pi * np.cumsum(150 + 40 * np.sin(9 * time_s)) / SOUND_HZ
    vowels = sum(np.sin(n * phase) / n * (1 + np.sin(n + 17 * time_s)) for n in range(1, 20))
    voice = vowels * np.sin(11 * time_s).clip(0)
    write_wav(tmp_path / "a.wav", [0.2 * np.append(knocks, voice)[None]], rate_hz=SOUND_HZ)

    with pytest.raises(InputError, match=r"No piano was heard in .*a\.wav"):
        hands2midi.transcribe(tmp_path / "a.wav", engine=engine)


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
