"""The Muon optimiser (Jordan and others, 2024).

It reaches Adam's loss in far fewer steps. PyTorch's own always computes in bfloat16, which most
processors only emulate; this one follows autocast.
"""

import torch
from torch import Tensor

_MOMENTUM = 0.93
_DECAY = 0.04
# The published Newton-Schulz iteration.
_POLYNOMIAL = (3.4445, -4.7750, 2.0315)
_ROUNDS = 5


class OrthogonalMomentum:
    """Moves each matrix along the nearest orthogonal matrix to its recent gradients."""

    def __init__(self, matrices: dict[str, Tensor]) -> None:
        self._matrices = matrices
        self.momenta = {name: torch.zeros_like(matrix) for name, matrix in matrices.items()}

    @torch.no_grad()
    def step(self, rate: float) -> None:
        for name, matrix in self._matrices.items():
            assert matrix.grad is not None
            momentum = self.momenta[name].lerp_(matrix.grad, 1 - _MOMENTUM)
            gates = 4 if "lstm" in name else 1
            blocks = matrix.grad.lerp(momentum, _MOMENTUM).view(gates, -1, matrix.shape[1])
            # This scale gives a step the size of Adam's.
            update = _orthogonal(blocks) * 0.2 * max(blocks.shape[1:]) ** 0.5
            matrix.mul_(1 - rate * _DECAY).sub_(update.reshape(matrix.shape), alpha=rate)


def _orthogonal(blocks: Tensor) -> Tensor:
    if blocks.shape[1] > blocks.shape[2]:
        return _orthogonal(blocks.mT).mT
    blocks = blocks / (blocks.norm(dim=(1, 2), keepdim=True) + 1e-9)
    linear, cubic, quintic = _POLYNOMIAL
    for _ in range(_ROUNDS):
        square = blocks @ blocks.mT
        blocks = linear * blocks + (cubic * square + quintic * square @ square) @ blocks
    return blocks
