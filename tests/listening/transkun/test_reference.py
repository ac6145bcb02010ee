"""The published Transkun on PyTorch, as the reference for ours."""

import json
import os
import sys
import warnings
from importlib import resources, util
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pytest
from pieces import APART

from hands2midi.listening.transkun.checkpoint import published_tensors
from hands2midi.listening.transkun.network import RATE_HZ, SAMPLES, Network
from hands2midi.listening.transkun.windows import events_in
from hands2midi.media.audio import Recording
from hands2midi.media.encoding import SOUND_HZ
from hands2midi.media.synthesiser import PIANO, synthesise, tones_of
from hands2midi.media.wav import write_wav


def _model():
    if not all(util.find_spec(name) for name in ("transkun", "torch")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs the transkun extra")
    import torch

    # It compiles its loops with TorchScript, which PyTorch has dropped. They run as plain Python.
    uncompiled = mock.patch.object(torch.jit, "script", lambda function: function, create=True)
    with uncompiled, warnings.catch_warnings(action="ignore"):
        from transkun.ModelTransformer import TransKun

    folder = resources.files("transkun") / "pretrained"
    config = TransKun.Config()
    vars(config).update(json.loads((folder / "2.0.conf").read_text())["Model"]["config"])
    # Its one use of torchaudio, which fails to load beside many builds of torch, is a filter bank.
    # The checkpoint holds that bank, so an empty one of the right shape will do until then.
    bank = SimpleNamespace(
        melscale_fbanks=lambda n_freqs, n_mels, **_: torch.zeros(n_freqs, n_mels)
    )
    stand_in = SimpleNamespace(functional=bank)
    sys.modules.setdefault("torchaudio", stand_in)
    try:
        model = TransKun(conf=config)
    finally:
        if sys.modules["torchaudio"] is stand_in:
            del sys.modules["torchaudio"]
    with (folder / "2.0.pt").open("rb") as file:
        checkpoint = torch.load(file, map_location="cpu", weights_only=True)
    model.load_state_dict(checkpoint.get("best_state_dict") or checkpoint["state_dict"])
    return model.eval()


def original_events(samples):
    """Onset, offset, pitch or negated controller, and velocity, from one window at 44,100 Hz."""
    model = _model()
    import torch
    from transkun.Util import makeFrame

    frames = makeFrame(torch.tensor(samples)[None], model.hopSize, model.windowSize)
    with torch.no_grad(), warnings.catch_warnings(action="ignore"):
        (events,), _ = model.transcribeFrames(frames[None])
    return np.array(sorted((e.start, e.end, e.pitch, e.velocity) for e in events))


def test_a_window_gives_the_notes_of_the_published_package(tmp_path):
    sound = synthesise(tones_of(APART), PIANO, duration_s=APART.offset.max() + 1)
    write_wav(tmp_path / "a.wav", sound, rate_hz=SOUND_HZ)
    windows = Recording(tmp_path / "a.wav").windows(
        rate_hz=RATE_HZ, size=SAMPLES, hop=SAMPLES, lead=RATE_HZ
    )
    samples = next(windows)
    onset, offset, track, velocity = original_events(samples).T

    events = events_in(Network(published_tensors()), samples, 0)

    ours = np.array(
        [(e.onset_s, e.offset_s, e.track, e.velocity) for e in events if e.chance > 0.5]
    )
    theirs, own = np.nonzero(
        (abs(onset[:, None] - ours[:, 0]) < 0.012) & (track[:, None] == ours[:, 2])
    )
    assert len(own) >= 0.95 * max(len(onset), len(ours)) > 20
    assert np.median(abs(offset[theirs] - ours[own, 1])) < 0.002
    assert np.median(abs(velocity[theirs] - ours[own, 3])) == 0
