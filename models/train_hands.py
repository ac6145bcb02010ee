"""Train the model that tells hands from the music alone. See hands-from-music.md."""

import argparse
from pathlib import Path

import numpy as np
import torch
from music.corpus import read_corpus
from music.hand_examples import HandExamples
from music.orthogonal_momentum import OrthogonalMomentum
from torch import nn

WIDTH, LAYERS, BATCH = 96, 2, 32
_RATE, _WARM_STEPS, _SAVE_EVERY = 0.002, 30, 100


class Network(nn.Module):
    """A bidirectional GRU. Its last input is a hint: 1 right, -1 left, 0 unknown."""

    def __init__(self, features: int) -> None:
        super().__init__()
        self.embed = nn.Linear(features, WIDTH)
        self.gru = nn.GRU(WIDTH, WIDTH, LAYERS, batch_first=True, bidirectional=True, dropout=0.1)
        self.decide = nn.Linear(2 * WIDTH, 1)

    def forward(self, rows: torch.Tensor) -> torch.Tensor:
        log_odds: torch.Tensor = self.decide(self.gru(self.embed(rows).relu())[0])[..., 0]
        return log_odds


def train(network: Network, examples: HandExamples, steps: int, output: Path) -> None:
    named = dict(network.named_parameters())
    inner = {k: v for k, v in named.items() if v.ndim == 2 and not k.startswith("decide")}
    muon = OrthogonalMomentum(dict(inner))
    adam = torch.optim.AdamW([v for k, v in named.items() if k not in inner], weight_decay=0)
    for step in range(1, steps + 1):
        batch = zip(*(examples.next() for _ in range(BATCH)), strict=True)
        rows, right = (torch.from_numpy(np.stack(part)) for part in batch)
        asked = rows[..., -1] == 0
        loss = nn.functional.binary_cross_entropy_with_logits(network(rows)[asked], right[asked])
        network.zero_grad()
        torch.autograd.backward(loss)
        rate = _RATE * min(step / _WARM_STEPS, 1 - (step - 1) / steps)
        adam.param_groups[0]["lr"] = rate / 2
        adam.step()
        muon.step(rate)
        if step % _SAVE_EVERY == 0 or step == steps:
            weights = {name: value.half().numpy() for name, value in network.state_dict().items()}
            np.savez_compressed(draft := output.with_name("new-hands.npz"), **weights)
            draft.replace(output)
            print(f"{step} steps: loss {loss.item():.3f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds scores/ and piano/")
    parser.add_argument("work", type=Path, help="a folder for the parsed corpus and hands.npz")
    parser.add_argument("--steps", type=int, default=8000)
    parser.add_argument("--start", type=Path, help="weights to go on from")
    args = parser.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    corpus = read_corpus(args.data, args.work / "corpus.pickle")
    examples = HandExamples(corpus, np.random.default_rng(0))
    network = Network(examples.next()[0].shape[1])
    if args.start:
        network.load_state_dict({k: torch.tensor(v) for k, v in np.load(args.start).items()})
    train(network, examples, args.steps, args.work / "hands.npz")


if __name__ == "__main__":
    main()
