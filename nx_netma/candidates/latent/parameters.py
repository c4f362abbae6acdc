"""The parameters of a latent space model, as views of one flat vector for the optimizers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from nx_netma.compiled import kernel
from nx_netma.network import Network
from nx_netma.runtime.arrays import Floats, Indices

FORMS = ("inner", "distance", "projection")
INNER, DISTANCE, PROJECTION = range(3)


class Shape(NamedTuple):
    """Which model to fit: a dimension for each layer, the form, and the ridge's constant."""

    dimensions: tuple[int, ...]
    form: int
    ridge: float


class LayerParameters(NamedTuple):
    """The parameters that bear on one layer, as kernels take them."""

    popularity: Floats
    intercept: Floats
    coefficients: Floats
    positions: Floats


@dataclass(frozen=True)
class Parameters:
    """α for each slot, an intercept for each layer, β, and positions for each layer and slot."""

    flat: Floats
    popularity: Floats
    intercepts: Floats
    coefficients: Floats
    positions: tuple[Floats, ...]
    layers: tuple[LayerParameters, ...]

    @classmethod
    def zeros(cls, network: Network, dimensions: Sequence[int]) -> "Parameters":
        slots, covariates = network.space.n_slots, len(network.covariates)
        size = slots * (1 + sum(dimensions)) + len(dimensions) + covariates
        return cls.over(np.zeros(size, np.float32), slots, covariates, dimensions)

    @classmethod
    def over(
        cls, flat: Floats, slots: int, covariates: int, dimensions: Sequence[int]
    ) -> "Parameters":
        sizes = [slots, len(dimensions), covariates, *(slots * d for d in dimensions)]
        popularity, intercepts, coefficients, *rest = np.split(flat, np.cumsum(sizes)[:-1])
        positions = [part.reshape(slots, d) for part, d in zip(rest, dimensions, strict=True)]
        layers = tuple(
            LayerParameters(popularity, intercepts[t : t + 1], coefficients, own)
            for t, own in enumerate(positions)
        )
        return cls(flat, popularity, intercepts, coefficients, tuple(positions), layers)

    def copy(self) -> "Parameters":
        sizes = len(self.popularity), len(self.coefficients)
        return self.over(self.flat.copy(), *sizes, self.dimensions)

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickled one by one, the views would come back as copies.
        return self.over, (
            self.flat,
            len(self.popularity),
            len(self.coefficients),
            self.dimensions,
        )

    @property
    def dimensions(self) -> list[int]:
        return [positions.shape[1] for positions in self.positions]

    @property
    def head(self) -> int:
        """Where the positions begin in `flat`."""
        return len(self.popularity) + len(self.intercepts) + len(self.coefficients)

    def center(self, bounds: Indices) -> None:
        """Z ← JZ, in each layer and each group of slots."""
        center(
            self.flat,
            self.head,
            np.array(self.dimensions, np.int64),
            bounds,
            np.empty(max(self.dimensions)),
        )


@kernel
def center(flat: Floats, head: int, dimensions: Indices, bounds: Indices, sums: Floats) -> None:
    for layer in range(len(dimensions)):
        d = dimensions[layer]
        for group in range(len(bounds) - 1):
            start, stop = head + bounds[group] * d, head + bounds[group + 1] * d
            for k in range(d):
                sums[k] = 0
            for at in range(start, stop, d):
                for k in range(d):
                    sums[k] += flat[np.uint64(at + k)]
            for k in range(d):
                sums[k] /= bounds[group + 1] - bounds[group]
            for at in range(start, stop, d):
                for k in range(d):
                    flat[np.uint64(at + k)] -= sums[k]
        head += bounds[-1] * d
