"""Where the ridge estimator starts: α from the degrees, Z from the residual's eigenvectors."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from nx_netma.budget import tapering
from nx_netma.candidates.spectrum import leading_eigenpairs, normalized
from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Floats
from nx_netma.specification import Specification

from .parameters import Parameters, Shape

_PASSES = 6


def thoroughness(network: Network, spec: Specification) -> float:
    """From 1 where it is cheap to run on until chance no longer shows in a fit, down to 0."""
    return 0 if spec.in_fold else tapering(network.space.count, spec.budget.pairs / 2)


class Start:
    def __init__(self, network: Network) -> None:
        self._network = network
        space, covers = network.space, network.double_covers
        self.degrees = [csr.degrees(cover) for cover in covers]
        self.popularity = np.log(sum(self.degrees) + 0.5)
        for group in space.groups():
            self.popularity[group] -= self.popularity[group].sum() / max(
                group.stop - group.start, 1
            )
        self.spread = self.popularity @ self.popularity / max(space.n_slots, 1)
        kinds, mass = network.kinds, np.exp(self.popularity)
        sent, received = (
            np.bincount(kinds.codes, mass[own], len(kinds.sizes))
            for own in (space.senders, space.receivers)
        )
        exposure = kinds.joins @ received @ sent * network.observed_share / (2 - space.directed)
        self.intercepts = np.log((np.array(network.link_counts) + 0.5) / (exposure + 1))

    def spectral(
        self, shapes: Sequence[Shape], spec: Specification, rng: np.random.Generator
    ) -> list[Parameters]:
        """Return a start for each of `shapes`, which share one eigendecomposition a layer."""
        widest = np.max([shape.dimensions for shape in shapes], axis=0)
        passes = round(_PASSES * 12 ** thoroughness(self._network, spec))
        axes = [
            self._axes(*own, passes, rng)
            for own in zip(self._network.double_covers, widest, strict=True)
        ]
        return [self._parameters(shape, axes) for shape in shapes]

    def _parameters(self, shape: Shape, layers: list[Floats]) -> Parameters:
        at = Parameters.zeros(self._network, shape.dimensions)
        at.popularity[:], at.intercepts[:] = self.popularity, self.intercepts
        for positions, axes in zip(at.positions, layers, strict=True):
            positions[:] = axes[:, : positions.shape[1]]
        at.center(self._network.space.bounds)
        return at

    def _axes(
        self, cover: csr_array, dimension: int, passes: int, rng: np.random.Generator
    ) -> Floats:
        n = cover.shape[0]
        # The noise keeps a column that the spectrum leaves empty from staying zero for ever.
        axes = rng.standard_normal((n, dimension), np.float32) * np.float32(0.01)
        if not cover.nnz:
            return axes
        matrix, scale = normalized(cover)
        expected = (scale * csr.degrees(cover) / np.sqrt(cover.nnz)).astype(np.float32)

        def residual(vectors: Floats) -> Floats:
            return matrix @ vectors - np.outer(expected, np.einsum("i,ij", expected, vectors))

        # Inner products need the algebraically largest eigenvalues. A shift by the largest
        # magnitude makes those the largest in magnitude too.
        shift = np.abs(leading_eigenpairs(residual, n, 1, passes // 2, rng)[0][0])
        _, vectors = leading_eigenpairs(
            lambda v: residual(v) + shift * v, n, dimension, passes, rng
        )
        vectors = vectors * scale[:, None]
        spread = np.sqrt(np.mean(np.square(vectors), axis=0)) + 1e-12
        axes[:, : vectors.shape[1]] += 0.4 * np.tanh(vectors / spread)
        return axes
