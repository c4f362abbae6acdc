"""The parameters of a latent space model, as views of one flat vector for the optimizers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from nx_netma.compiled import kernel
from nx_netma.network import Network
from nx_netma.runtime.arrays import Floats, Indices

FormName: TypeAlias = Literal["inner", "distance", "projection"]
"""How two positions enter a logit: as z_i·z_j, as −‖z_i − z_j‖, or as z_i·z_j/‖z_j‖."""

FORMS: tuple[FormName, ...] = get_args(FormName)

# Kernels take a form as its index in FORMS.
INNER, DISTANCE, PROJECTION = range(len(FORMS))


class Shape(NamedTuple):
    """Which model to fit."""

    dimensions: tuple[int, ...]
    """The length of a position in each layer."""
    form: int
    ridge: float
    """The constant c of the penalty on the positions."""


class LayerParameters(NamedTuple):
    """The parameters that bear on one layer, as kernels take them."""

    popularity: Floats
    intercept: Floats
    """An array of one number, so that it can be a view."""
    coefficients: Floats
    positions: Floats


@dataclass(frozen=True)
class Parameters:
    """A float32 number for each parameter of a model: its value, or its gradient or step size.

    `flat` holds the popularities, the intercepts, the coefficients and each layer's positions, in
    that order. The other fields are views of it, so writing to one changes `flat`.
    """

    flat: Floats
    popularity: Floats
    """α, for each slot."""
    intercepts: Floats
    """One for each layer."""
    coefficients: Floats
    """β, for each covariate."""
    positions: tuple[Floats, ...]
    """Z for each layer, of the shape (slots, the layer's dimension)."""
    layers: tuple[LayerParameters, ...]
    """The same views, grouped by layer."""

    @classmethod
    def zeros(cls, network: Network, dimensions: Sequence[int]) -> "Parameters":
        """Return zeros for a model of `network` with the given dimension in each layer."""
        n_slots = network.space.n_slots
        n_covariates = len(network.covariates)
        size = n_slots + len(dimensions) + n_covariates + n_slots * sum(dimensions)
        return cls.from_flat(np.zeros(size, np.float32), n_slots, n_covariates, dimensions)

    @classmethod
    def from_flat(
        cls, flat: Floats, n_slots: int, n_covariates: int, dimensions: Sequence[int]
    ) -> "Parameters":
        """Return views of `flat`, which is not copied."""
        position_sizes = [n_slots * dimension for dimension in dimensions]
        ends = np.cumsum([n_slots, len(dimensions), n_covariates, *position_sizes])
        popularity, intercepts, coefficients, *flat_positions = np.split(flat, ends[:-1])
        positions = tuple(
            part.reshape(n_slots, dimension)
            for part, dimension in zip(flat_positions, dimensions, strict=True)
        )
        layers = tuple(
            LayerParameters(
                popularity, intercepts[layer : layer + 1], coefficients, positions[layer]
            )
            for layer in range(len(dimensions))
        )
        return cls(flat, popularity, intercepts, coefficients, positions, layers)

    def copy(self) -> "Parameters":
        return self.from_flat(
            self.flat.copy(), len(self.popularity), len(self.coefficients), self.dimensions
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickled one by one, the views would come back as copies.
        arguments = (self.flat, len(self.popularity), len(self.coefficients), self.dimensions)
        return self.from_flat, arguments

    @property
    def dimensions(self) -> list[int]:
        return [positions.shape[1] for positions in self.positions]

    @property
    def positions_start(self) -> int:
        """Where the positions begin in `flat`."""
        return len(self.popularity) + len(self.intercepts) + len(self.coefficients)

    def set_positions(self, axes_by_layer: Sequence[Floats]) -> None:
        """Fill each layer's positions with as many of its leading axes (columns) as they hold."""
        for positions, axes in zip(self.positions, axes_by_layer, strict=True):
            positions[:] = axes[:, : positions.shape[1]]

    def center(self, bounds: Indices) -> None:
        """Subtract the mean position (Z ← JZ), in each layer and each group of slots.

        `bounds` is `PairSpace.bounds`, the slots at which the groups begin and end.
        """
        dimensions = np.array(self.dimensions, np.int64)
        means = np.empty(max(self.dimensions))
        center_positions(self.flat, self.positions_start, dimensions, bounds, means)


@kernel
def center_positions(
    flat: Floats, positions_start: int, dimensions: Indices, bounds: Indices, means: Floats
) -> None:
    """Do the work of `Parameters.center`. `means` is scratch space for one float64 position."""
    layer_start = positions_start
    for layer in range(len(dimensions)):
        dimension = dimensions[layer]
        for group in range(len(bounds) - 1):
            start = layer_start + bounds[group] * dimension
            stop = layer_start + bounds[group + 1] * dimension
            for axis in range(dimension):
                means[axis] = 0
            for position in range(start, stop, dimension):
                for axis in range(dimension):
                    # An unsigned index spares numba's test for a negative one.
                    means[axis] += flat[np.uint64(position + axis)]
            for axis in range(dimension):
                means[axis] /= bounds[group + 1] - bounds[group]
            for position in range(start, stop, dimension):
                for axis in range(dimension):
                    flat[np.uint64(position + axis)] -= means[axis]
        n_slots = bounds[-1]
        layer_start += n_slots * dimension
