"""Train the strip network: python models/train_strips.py FOLDER. See strips.md.

The painted strips are kept in FOLDER, and a run that was cut off goes on from there.
Needs the train extra.
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from strips.examples import example
from strips.painting import COLUMNS
from torch import nn

import hands2midi
from hands2midi.vision.tracking.key_strip import KEY_PX
from hands2midi.vision.tracking.strip_network import ACROSS, PLANES, STEP_PX

WEIGHTS = Path(hands2midi.__file__).parent / "vision" / "tracking" / "strips.npz"
BATCH = 24
CHANNELS = (16, 24, 32, 48, 48)
WIDTH = 96
# In white keys, how far a tip may be from the middle of its key.
ON_KEY = 0.33
# The odds of "no finger".
NO_FINGER = 0.02


class Network(nn.Module):
    """The twin of hands2midi/vision/tracking/strip_network.py, with batch normalisation."""

    def __init__(self) -> None:
        super().__init__()
        sizes = zip((3, *CHANNELS), CHANNELS, PLANES, strict=False)
        self.planes = nn.ModuleList(_normalised(a, b, *shape) for a, b, shape in sizes)
        self.gather = _normalised(CHANNELS[-1], WIDTH, (9, 1), (9, 1))
        self.across = nn.ModuleList(_normalised(WIDTH, WIDTH, (1, 3), (1, 1), d) for d in ACROSS)
        self.decide = nn.Conv2d(WIDTH, 2 * 2 * 11, 1)

    def forward(self, strips: torch.Tensor) -> torch.Tensor:
        """Log-chances shaped (strip, place, white or black, finger or none)."""
        rows = strips.permute(0, 3, 1, 2) / 64 - 2
        for layer in (*self.planes, self.gather):
            rows = layer(rows)
        for layer in self.across:
            rows = rows + layer(rows)
        scores = self.decide(rows).permute(0, 2, 3, 1).reshape(len(strips), -1, 2, 11)
        return scores.log_softmax(dim=-1)

    def arrays(self) -> dict[str, np.ndarray]:
        """Each layer as a matrix over a flattened patch, with its normalisation folded in."""
        layers = {f"planes.{n}": layer for n, layer in enumerate(self.planes)}
        layers |= {f"across.{n}": layer for n, layer in enumerate(self.across)}
        layers["gather"] = self.gather
        self.eval()
        fused = {name: nn.utils.fuse_conv_bn_eval(*layer[:2]) for name, layer in layers.items()}
        self.train()
        arrays = {}
        for name, layer in (fused | {"decide": self.decide}).items():
            arrays[f"{name}.weight"] = layer.weight.permute(0, 2, 3, 1).flatten(1)
            arrays[f"{name}.bias"] = layer.bias
        return {name: values.detach().numpy().astype("f2") for name, values in arrays.items()}


def _normalised(
    given: int, made: int, size: tuple[int, int], step: tuple[int, int], spacing: int = 1
) -> nn.Sequential:
    margin = [spacing * (length - stride) // 2 for length, stride in zip(size, step, strict=True)]
    layer = nn.Conv2d(given, made, size, step, (margin[0], margin[1]), spacing, bias=False)
    return nn.Sequential(layer, nn.BatchNorm2d(made), nn.ReLU(inplace=True))


def painted(folder: Path, number: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    if not (path := folder / f"{number}.npz").exists():
        rng = np.random.default_rng(number)
        strips, fingers = zip(*(example(rng) for _ in range(count)), strict=True)
        np.savez(draft := path.with_suffix(".part.npz"), strips=strips, fingers=fingers)
        draft.replace(path)
    with np.load(path) as stored:
        return stored["strips"], stored["fingers"].astype("f4")


def varied(strips: torch.Tensor, fingers: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    """Mirrored or not, shifted, and in other colours."""
    if torch.rand(1) < 0.5:
        strips, fingers = strips.flip(2), fingers.roll(5, dims=1)
        fingers[..., 0] = COLUMNS / KEY_PX - fingers[..., 0]
    left, down = int(torch.randint(9, ())), int(torch.randint(-2, 3, ()))
    rows = (torch.arange(strips.shape[1]) - down).clip(0, strips.shape[1] - 1)
    strips = strips[:, rows, left : left + COLUMNS - 8].float()
    fingers[..., 0] -= left / KEY_PX
    count = len(strips)
    mix = torch.eye(3) * (1 + 0.08 * torch.randn(count, 1, 1)) + 0.03 * torch.randn(count, 3, 3)
    grey = torch.randn(count, 1, 1).mul(0.35).clip(-0.6, 1)
    mix = mix * (1 - grey) + grey / 3
    return (strips.flatten(1, 2) @ mix).view(strips.shape).clip(0, 255), fingers


def loss_of(logs: torch.Tensor, fingers: torch.Tensor) -> torch.Tensor:
    """Any tip near a key may have struck it. Places with no tip near count for less."""
    places = (torch.arange(logs.shape[1]) + 0.5) * STEP_PX / KEY_PX
    near = torch.exp(-(((places[:, None] - fingers[:, None, :, 0]) / ON_KEY) ** 2) / 2)
    odds = near[:, :, None] * fingers[:, None, :, 1:].transpose(2, 3)
    odds = nn.functional.pad(odds, (0, 1), value=NO_FINGER)
    total = odds.sum(dim=-1, keepdim=True)
    wanted = odds / total * (total.clip(max=1) + 0.1)
    by_hand = logs[..., :10].unflatten(-1, (2, 5)).logsumexp(dim=-1)
    hands = (wanted[..., :10].unflatten(-1, (2, 5)).sum(dim=-1) * by_hand).sum()
    return -((wanted * logs).sum() + hands) / wanted.sum()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--files", type=int, default=20, help="of painted strips")
    parser.add_argument("--strips", type=int, default=2000, help="in each file")
    parser.add_argument("--steps", type=int, default=12_000)
    parser.add_argument("--weights", type=Path, default=WEIGHTS)
    options = parser.parse_args()
    options.folder.mkdir(exist_ok=True)
    files = (painted(options.folder, number, options.strips) for number in range(options.files))
    strips, fingers = (torch.from_numpy(np.concatenate(each)) for each in zip(*files, strict=True))
    torch.manual_seed(0)
    network = Network().to(memory_format=torch.channels_last)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 6e-3, options.steps, pct_start=0.05)
    parts, checkpoint = (network, optimiser, schedule), options.folder / f"{options.steps}.pt"
    if checkpoint.exists():
        for part, state in zip(parts, torch.load(checkpoint), strict=True):
            part.load_state_dict(state)
    losses = []
    for step in range(schedule.last_epoch + 1, options.steps + 1):
        rows = torch.randint(len(strips), (BATCH,))
        pictures, truth = varied(strips[rows], fingers[rows])
        loss = loss_of(network(pictures), truth)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
        losses.append(loss.item())
        if step % 500 == 0 or step == options.steps:
            print(f"Step {step}: loss {np.mean(losses[-500:]):.3f}", flush=True)
            torch.save([part.state_dict() for part in parts], checkpoint)
            np.savez_compressed(options.weights, **network.arrays())


if __name__ == "__main__":
    main()
