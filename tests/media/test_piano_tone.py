import numpy as np
import pytest

from hands2midi import Notes
from hands2midi.media.encoding import SOUND_HZ
from hands2midi.media.piano_tone import piano_tone


def sound(notes, duration_s):
    return np.hstack(list(piano_tone(notes, duration_s=duration_s)))


def level(samples, from_s, to_s):
    return samples[:, round(from_s * SOUND_HZ) : round(to_s * SOUND_HZ)].std()


@pytest.mark.parametrize("pitch", [33, 60, 69, 96, 127])
def test_a_note_is_in_tune_starts_on_time_and_is_damped(pitch):
    samples = sound(Notes.of([0.6], [1.6], [pitch]), 3)

    hz, spectrum = 440 * 2 ** ((pitch - 69) / 12), abs(np.fft.rfft(samples[0], 20 * SOUND_HZ))
    around = np.arange(int(18 * hz), int(22 * hz))
    assert samples.shape == (2, 3 * SOUND_HZ)
    assert abs(1200 * np.log2(around[spectrum[around].argmax()] / 20 / hz)) < 5
    assert level(samples, 0, 0.599) < 1e-6 < 0.02 < level(samples, 0.6, 0.62)
    assert level(samples, 2.2, 2.4) < 0.01 * level(samples, 0.6, 0.8)


def test_a_harder_blow_is_louder_and_brighter():
    soft, loud = np.split(sound(Notes.of([0, 2], [1, 3], [60, 60], velocity=[40, 110]), 4)[0], 2)

    centres = [np.average(np.arange(48_001), weights=abs(np.fft.rfft(s))) for s in (soft, loud)]
    assert loud.std() > 4 * soft.std()
    assert centres[1] > 1.2 * centres[0]


def test_a_dense_passage_under_the_pedal_does_not_clip():
    rng = np.random.default_rng(0)
    notes = Notes.of(np.sort(rng.uniform(-1, 3, 120)), 4, rng.integers(30, 90, 120), velocity=110)

    assert 0.3 < abs(sound(notes, 4)).max() < 0.95
