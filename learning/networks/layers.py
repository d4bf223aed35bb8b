"""Dense layers with ReLUs between them: all that the shipped networks need in order to run."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array


@dataclass(frozen=True, eq=False)
class Layers:
    weights: tuple[Array, ...]
    """Each (inputs, outputs)."""
    biases: tuple[Array, ...]

    def __call__(self, values: Array) -> Array:
        for number, (weight, bias) in enumerate(zip(self.weights, self.biases, strict=True)):
            values = (np.maximum(values, 0) if number else values) @ weight
            values += bias
        return values

    def taking_raw(self, mean: Array, deviation: Array) -> Layers:
        """The same function, of inputs that have not been standardised."""
        first = self.weights[0] / deviation[:, None]
        return Layers((first, *self.weights[1:]), (self.biases[0] - mean @ first, *self.biases[1:]))

    def shifted(self, by: Array) -> Layers:
        """With that added to its outputs."""
        return Layers(self.weights, (*self.biases[:-1], self.biases[-1] + by))

    def arrays(self, prefix: str, precision: type = np.float32) -> dict[str, Array]:
        weights: dict[str, Array] = {
            f"{prefix}.weight{n}": weight.astype(precision) for n, weight in enumerate(self.weights)
        }
        return weights | {f"{prefix}.bias{n}": bias.astype(np.float32) for n, bias in enumerate(self.biases)}

    @staticmethod
    def from_arrays(arrays: dict[str, Array], prefix: str) -> Layers:
        count = sum(name.startswith(f"{prefix}.weight") for name in arrays)
        return Layers(
            tuple(arrays[f"{prefix}.weight{n}"].astype(np.float32) for n in range(count)),
            tuple(arrays[f"{prefix}.bias{n}"] for n in range(count)),
        )
