"""Transkun, by Yujia Yan and Zhiyao Duan: slower and more accurate, and it hears the pedal."""

import json
import sys
import warnings
from importlib import resources, util
from types import SimpleNamespace
from typing import Any

import numpy as np

from hands2midi.arrays import Floats
from hands2midi.errors import SetupError
from hands2midi.media.audio import Recording
from hands2midi.notes import Notes
from hands2midi.progress import Progress

_RATE_HZ, _SUSTAIN = 44_100, -64


def installed() -> bool:
    """Whether the extra is there, without the seconds that it takes to load."""
    return all(util.find_spec(name) for name in ("transkun", "torch"))


def _model() -> Any:
    if not installed():
        raise SetupError("Transkun is not installed. Run: pip install 'hands2midi[transkun]'")
    import torch

    with warnings.catch_warnings(action="ignore"):
        from transkun.ModelTransformer import TransKun

    folder = resources.files("transkun") / "pretrained"
    config = TransKun.Config()
    vars(config).update(json.loads((folder / "2.0.conf").read_text())["Model"]["config"])
    # Its one use of torchaudio, which fails to load beside many builds of torch, is a filter bank.
    # The checkpoint holds that bank, so an empty one of the right shape will do until then.
    bank = SimpleNamespace(
        melscale_fbanks=lambda n_freqs, n_mels, **_: torch.zeros(n_freqs, n_mels)
    )
    stand_in: Any = SimpleNamespace(functional=bank)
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


def transcribed(recording: Recording, progress: Progress) -> tuple[Notes, Floats]:
    """The notes, and a row for each time that the sustain pedal goes down and comes up."""
    samples = np.concatenate(list(recording.windows(rate_hz=_RATE_HZ, size=_RATE_HZ, hop=_RATE_HZ)))
    model = _model()
    import torch

    segments = len(samples) / _RATE_HZ / model.segmentHopSizeInSecond + 2
    done = iter(range(10**9))
    model.backbone.register_forward_pre_hook(
        lambda *_: progress("Listening", next(done) / segments)
    )
    with torch.no_grad(), warnings.catch_warnings(action="ignore"):
        events = model.transcribe(torch.from_numpy(samples[:, None]))
    rows = np.array(sorted((e.start, e.end, e.pitch, e.velocity) for e in events)).reshape(-1, 4)
    onset, offset, pitch, velocity = rows[rows[:, 2] > 0].round(4).T
    return Notes.of(onset, offset, pitch, velocity=velocity.clip(1, 127)), rows[
        rows[:, 2] == _SUSTAIN, :2
    ]
