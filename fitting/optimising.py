"""The training loop that the small networks share."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable

import torch

from ..learning.networks.layers import Layers

_WARM_UP_SHARE = 0.03


def minimise(network: torch.nn.Module, loss: Callable[[], torch.Tensor], steps: int, rate: float, decay: float) -> None:
    """AdamW, at a rate that rises briefly and then falls to nothing. `loss` draws its own batch."""
    optimiser = torch.optim.AdamW(network.parameters(), rate, betas=(0.9, 0.98), weight_decay=decay, fused=True)
    total, every = 0.0, max(1, steps // 5)
    torch.set_num_threads(1)  # sums in one order, so that a rebuild gives the same weights
    network.train()
    for step in range(1, steps + 1):
        optimiser.param_groups[0]["lr"] = rate * min(step / (_WARM_UP_SHARE * steps), 1 - (step - 1) / steps)
        optimiser.zero_grad()
        value = loss()
        torch.autograd.backward(value)
        optimiser.step()
        total += value.item()
        if not step % every:
            logging.getLogger(__name__).info("  step %d of %d: loss %.3f", step, steps, total / every)
            total = 0.0
    network.eval()


def exported(linears: Iterable[torch.nn.Module]) -> Layers:
    """The linear layers among `linears`, to run without the training library."""
    kept = [layer for layer in linears if isinstance(layer, torch.nn.Linear)]
    return Layers(
        tuple(layer.weight.detach().numpy().T.copy() for layer in kept),
        tuple(layer.bias.detach().numpy().copy() for layer in kept),
    )
