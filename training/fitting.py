"""Gradient descent on the network, in PyTorch."""

import math
from collections.abc import Callable, Iterable

import torch
from torch.nn import functional

from heartseek.corpus.arrays import FloatArray
from heartseek.transcriber.beats.network.layers import (
    Design,
    Tensor,
    hear_frames,
    judge,
    phase_sums,
)
from heartseek.transcriber.beats.network.outputs import EVENTS

from .excerpts import UNKNOWN
from .pool import Batch

# A click fills a few frames of a beat and a murmur most of it, so the short sounds weigh more.
_EVENT_WEIGHTS = [0.5 if kind.endswith("murmur") else 2.0 for kind in EVENTS]
DESIGN = Design(
    levels=(
        (32, (), (1,)),
        (48, (1, 2), (1,)),
        (64, (1,), (1,)),
        (80, (1, 2), (1, 3)),
        (96, (1, 2), (1, 4)),
    ),
    generation=2,
    heart=0.7,
)
_HEADS = ("states", "events", "trust", "verdicts")


class Torch:
    """The `Backend` that learns. A layer is made when it is first used."""

    def __init__(self) -> None:
        self.matrices: dict[str, Tensor] = {}
        self.biases: dict[str, Tensor] = {}

    def dense(self, name: str, x: Tensor, width: int, shift: Tensor | None = None) -> Tensor:
        if name == "summary":
            x = functional.dropout(x, 0.1)
        matrix, bias = self._layer(name, x.shape[2], width)
        flat = 1 in x.shape[:2]
        y = functional.linear(x, matrix, bias) if flat else _convolved(x, matrix, bias, 0)
        return y if shift is None else y + shift

    def residual(self, name: str, x: Tensor, dilation: int) -> Tensor:
        return x + _convolved(x, *self._layer(name, 3 * x.shape[2], x.shape[2]), dilation).relu()

    def relu(self, x: Tensor) -> Tensor:
        return x.relu()

    def softmax(self, x: Tensor) -> Tensor:
        # The phases are taught by their own labels. The traits may not bend them.
        return x.detach().transpose(1, 2).softmax(1).transpose(1, 2)

    def sigmoid(self, x: Tensor) -> Tensor:
        return x.sigmoid()

    def join(self, parts: list[Tensor]) -> Tensor:
        return torch.cat(parts, -1)

    def arrays(self) -> dict[str, FloatArray]:
        """Each layer's matrix, with its bias as the last row."""
        return {
            name: torch.vstack([matrix.T, self.biases[name]]).detach().numpy()
            for name, matrix in self.matrices.items()
        }

    def _layer(self, name: str, inputs: int, outputs: int) -> tuple[Tensor, Tensor]:
        if name not in self.matrices:
            size = 0.1 if name in _HEADS or name.startswith(("context", "spread")) else 0.6
            matrix = torch.randn(outputs, inputs) * size / math.sqrt(inputs)
            self.matrices[name] = matrix.requires_grad_()
            bias = torch.full((outputs,), -4.0 if name == "events" else 0.0)
            self.biases[name] = bias.requires_grad_()
        return self.matrices[name], self.biases[name]


def _convolved(x: Tensor, matrix: Tensor, bias: Tensor, reach: int) -> Tensor:
    """As a channels-last image one pixel high, which is PyTorch's fastest path on a CPU."""
    kernel = matrix.view(len(matrix), 1, -1, x.shape[2]).permute(0, 3, 1, 2)
    image = x.unsqueeze(1).permute(0, 3, 1, 2)
    y = functional.conv2d(image, kernel, bias, padding=(0, reach), dilation=(1, reach or 1))
    return y.permute(0, 2, 3, 1).squeeze(1)


def fit(net: Torch, next_batch: Callable[[], Batch], steps: int) -> Iterable[list[float]]:
    """Fit `net` in place, yielding each step's losses: states, events, traits and twins."""
    _losses(net, next_batch())
    hidden = [matrix for name, matrix in net.matrices.items() if name not in _HEADS]
    others = [*(net.matrices[name] for name in _HEADS), *net.biases.values()]
    optimisers = [
        torch.optim.Muon(
            hidden, 3e-3, weight_decay=0.06, ns_steps=3, adjust_lr_fn="match_rms_adamw"
        ),
        torch.optim.AdamW(others, 3e-3, betas=(0.9, 0.98), weight_decay=0.01, fused=True),
    ]
    for step in range(steps):
        rate = 3e-3 * min((step + 1) / 100, 1, (1 - step / steps) / 0.75 + 0.005)
        losses = _losses(net, next_batch())
        losses.sum().backward()
        torch.nn.utils.clip_grad_norm_([*hidden, *others], 2.0, foreach=True)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = rate
            optimiser.step()
            optimiser.zero_grad()
        yield losses.tolist()


def _losses(net: Torch, batch: Batch) -> Tensor:
    tensors = map(torch.from_numpy, batch)
    movement, context, states, events, event_costs, own, truths, costs, twins = tensors
    with torch.autocast("cpu", torch.bfloat16):
        frames = hear_frames(net, DESIGN, movement, context)
        sums = phase_sums(net, frames.votes * own, frames.fine, frames.coarse)
    traits, embeddings = judge(net, sums.float())
    state_loss = functional.cross_entropy(
        frames.state_logits.float().transpose(1, 2), states, ignore_index=UNKNOWN
    )
    binary = functional.binary_cross_entropy_with_logits
    event_weights = event_costs * torch.tensor(_EVENT_WEIGHTS)
    event_loss = binary(frames.event_logits.float(), events, event_weights) * len(EVENTS)
    # Softened targets keep the logits, and so the profile's distances, on a finite scale.
    trait_loss = binary(traits, 0.003 + 0.994 * truths, costs, reduction="sum") / len(truths)
    # Equipment should move a heart's embedding little, beside how far hearts lie from one another.
    moved = (embeddings[: len(twins)] - embeddings[-len(twins) :]).square().sum(1)
    twin_loss = (moved / (2 * embeddings.var(0).sum() + 1e-3) * twins).mean()
    return torch.stack([state_loss, 2 * event_loss, 0.4 * trait_loss, 0.6 * twin_loss])
