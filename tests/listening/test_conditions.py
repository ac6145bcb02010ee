"""Pianos and recordings as they are at home. The piano and the voice are synthesised."""

import wave

import numpy as np
import pytest
from pieces import APART, detuned

import hands2midi
from hands2midi import InputError, Notes
from hands2midi.listening.conditions import Conditions
from hands2midi.media.audio import Recording
from hands2midi.media.encoding import SOUND_HZ
from hands2midi.media.synthesiser import PIANO, synthesise


def sound(notes=APART, cents=0):
    blocks = synthesise(detuned(notes, cents), PIANO, duration_s=notes.offset.max() + 0.4)
    return np.hstack(list(blocks))


def saved(samples, folder):
    with wave.open(str(folder / "a.wav"), "wb") as file:
        file.setparams((2, 2, SOUND_HZ, 0, "NONE", ""))
        file.writeframes((32767 * samples.T).astype("<i2").tobytes())
    return folder / "a.wav"


def share_heard(notes, *, late_s=0):
    close = abs(APART.onset[:, None] + late_s - notes.onset) < 0.05
    return (close & (APART.pitch[:, None] == notes.pitch)).any(1).mean()


@pytest.mark.parametrize(
    ("cents", "a4_hz"), [(0, None), (-20, None), (-55, None), (33, None), (-90, 415), (70, 460)]
)
def test_the_tuning_is_measured(tmp_path, cents, a4_hz):
    recording = Recording(saved(sound(cents=cents), tmp_path))

    assert Conditions.of(recording, a4_hz).cents == pytest.approx(cents, abs=3)


@pytest.mark.parametrize("engine", ["transkun", "basic-pitch"])
def test_a_flat_piano_is_heard_at_its_own_pitch_and_on_its_own_clock(tmp_path, engine):
    result = hands2midi.transcribe(saved(sound(cents=-48), tmp_path), engine=engine)

    assert share_heard(result.notes) > 0.85
    assert "cents below A 440, at 428 Hz" in result.summary()
    assert "a semitone too high, give --a4 453" in result.warnings[0]


def test_an_option_names_the_keys_of_a_baroque_tuning(tmp_path):
    path = saved(sound(cents=-100), tmp_path)

    result = hands2midi.transcribe(path, engine="basic-pitch", a4_hz=415)

    assert share_heard(result.notes) > 0.85
    assert result.warnings == ()
    with pytest.raises(InputError, match="from 330 to 587 Hz"):
        hands2midi.transcribe(path, a4_hz=44)


@pytest.mark.parametrize(("cents", "a4_hz"), [(-54, None), (-100, 415)])
def test_chords_are_named_by_the_keys(tmp_path, cents, a4_hz):
    triad = Notes.of([0.2] * 4, [2] * 4, [48, 55, 60, 64])

    result = hands2midi.chords(saved(sound(triad, cents), tmp_path), a4_hz=a4_hz)

    assert [chord.symbol for chord in result.chords if chord.quality] == ["C"]


@pytest.mark.parametrize("engine", ["transkun", "basic-pitch"])
def test_an_inverted_channel_does_not_cancel_the_other(tmp_path, engine):
    result = hands2midi.transcribe(saved(sound() * [[1], [-1]], tmp_path), engine=engine)

    assert share_heard(result.notes) > 0.85


def test_talk_before_the_playing_is_left_out_and_named(tmp_path):
    time_s = np.arange(3 * SOUND_HZ) / SOUND_HZ
    phase = (
        2 * np.pi * np.cumsum(170 + 14 * np.sin(9 * time_s) + 4 * np.sin(47 * time_s)) / SOUND_HZ
    )
    voice = 0.1 * sum(np.sin(n * phase) / n for n in range(1, 14)) * np.sin(13 * time_s).clip(0)
    samples = np.hstack([np.tile(np.pad(voice, (0, SOUND_HZ)), (2, 1)), sound()])

    result = hands2midi.transcribe(saved(samples, tmp_path), engine="basic-pitch")

    assert result.notes.onset.min() > 4
    assert share_heard(result.notes, late_s=4) > 0.85
    assert "heard in talk or noise, from 0." in result.warnings[0]


@pytest.mark.parametrize(("gain", "warned"), [(1, False), (12, True)])
def test_heavy_clipping_gets_a_warning(tmp_path, gain, warned):
    path = saved((gain * sound()).clip(-0.9, 0.9), tmp_path)

    warnings = hands2midi.transcribe(path, engine="basic-pitch").warnings

    assert any("heavily clipped" in warning for warning in warnings) == warned
