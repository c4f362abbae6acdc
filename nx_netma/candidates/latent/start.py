"""Where the ridge estimator starts: α from the degrees, and Z from the spectrum of what is left.

On a sparse network P_ij ≈ exp(intercept + α_i + α_j) without positions, so a slot's α is about its
log degree. The positions start along the leading eigenvectors of the degree-normalized residual.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from nx_netma.budget import tapering
from nx_netma.candidates.spectrum import leading_eigenpairs, normalized_adjacency
from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.specification import Specification

from .parameters import Parameters, Shape

_PSEUDO_LINKS = 0.5
"""Added to a count of links, so that an isolated slot or an empty layer has a finite logarithm."""

_ROUGH_PASSES = 6
"""The passes of subspace iteration for a rough start, which the descent will refine anyway."""

_THOROUGH_PASS_FACTOR = 12
"""A thorough start takes this many times more, so that its axes hardly depend on the seed."""

_NOISE = 0.01
"""The spread of the noise in each coordinate. A column that the spectrum leaves empty would
otherwise stay zero forever. It is small beside _MAX_COORDINATE."""

_MAX_COORDINATE = 0.4
"""Bounds the coordinates that come from the spectrum. Each axis then moves a logit by 0.16 at most,
so the start gives directions and leaves their lengths to the descent."""


def thoroughness(network: Network, spec: Specification) -> float:
    """Return how far a fit should run on until chance no longer shows in it, from 0 to 1.

    It is near 1 on a small network, where that is cheap, and ½ at half of the budget of pairs.
    """
    if spec.in_fold:
        return 0
    return tapering(network.space.count, spec.budget.pairs / 2)


class DegreeEstimates(NamedTuple):
    """The parameters of a model without positions or covariates, estimated from the degrees."""

    degrees: list[Indices]
    """For each layer, the degree of each slot."""
    popularity: Floats
    """Each slot's log degree over all layers, centered in each group of slots."""
    popularity_variance: float
    intercepts: Floats

    @classmethod
    def of(cls, network: Network) -> "DegreeEstimates":
        space = network.space
        degrees = [csr.degrees(cover) for cover in network.double_covers]
        popularity = np.log(sum(degrees) + _PSEUDO_LINKS)
        for group in space.groups():
            group_size = group.stop - group.start
            popularity[group] -= popularity[group].sum() / max(group_size, 1)
        variance = popularity @ popularity / max(space.n_slots, 1)
        return cls(degrees, popularity, variance, _intercepts(network, popularity))


def _intercepts(network: Network, popularity: Floats) -> Floats:
    """Return for each layer the intercept at which it expects about as many links as it has."""
    space = network.space
    kinds = network.kinds
    propensities = np.exp(popularity)
    sending = np.bincount(kinds.codes, propensities[space.senders], minlength=len(kinds.sizes))
    receiving = np.bincount(kinds.codes, propensities[space.receivers], minlength=len(kinds.sizes))
    # The links that an intercept of 0 expects: Σ exp(α_i + α_j) over the layer's observed pairs.
    expected = kinds.joins @ receiving @ sending * network.observed_share
    if not space.directed:
        expected /= 2  # The sum took each pair in both orders.
    return np.log((np.array(network.link_counts) + _PSEUDO_LINKS) / (expected + 1))


def spectral_starts(
    network: Network,
    estimates: DegreeEstimates,
    shapes: Sequence[Shape],
    spec: Specification,
    rng: np.random.Generator,
) -> list[Parameters]:
    """Return a start for each of `shapes`. They share one eigendecomposition for each layer."""
    max_dimensions = np.max([shape.dimensions for shape in shapes], axis=0)
    passes = round(_ROUGH_PASSES * _THOROUGH_PASS_FACTOR ** thoroughness(network, spec))
    axes_by_layer = [
        _starting_axes(adjacency, dimension, passes, rng)
        for adjacency, dimension in zip(network.double_covers, max_dimensions, strict=True)
    ]
    starts = []
    for shape in shapes:
        start = Parameters.zeros(network, shape.dimensions)
        start.popularity[:] = estimates.popularity
        start.intercepts[:] = estimates.intercepts
        start.set_positions(axes_by_layer)
        start.center(network.space.bounds)
        starts.append(start)
    return starts


def _starting_axes(
    adjacency: csr_array, dimension: int, passes: int, rng: np.random.Generator
) -> Floats:
    """Return positions of the shape (slots, dimension), with the strongest axis first."""
    n_slots = adjacency.shape[0]
    axes = rng.standard_normal((n_slots, dimension), np.float32) * np.float32(_NOISE)
    if not adjacency.nnz:
        return axes
    vectors = _residual_eigenvectors(adjacency, dimension, passes, rng)
    spreads = np.sqrt(np.mean(np.square(vectors), axis=0)) + 1e-12
    # tanh bounds the few large entries of an eigenvector that is concentrated on a few slots.
    # Without it, the task `latent` of `benchmarks.ablation` loses up to 0.01 of AUC on a network,
    # though the mean loss of 0.002 is within noise.
    axes[:, : vectors.shape[1]] += _MAX_COORDINATE * np.tanh(vectors / spreads)
    return axes


def _residual_eigenvectors(
    adjacency: csr_array, count: int, passes: int, rng: np.random.Generator
) -> Floats:
    """Return S·v for up to `count` leading eigenvectors v of S·(A − ddᵀ/Σd)·S.

    d holds the degrees, so ddᵀ/Σd is what they alone expect of A. S is the scaling of
    `normalized_adjacency`.
    """
    n_slots = adjacency.shape[0]
    matrix, scale = normalized_adjacency(adjacency)
    scaled_degrees = (scale * csr.degrees(adjacency) / np.sqrt(adjacency.nnz)).astype(np.float32)

    def times_residual(vectors: Floats) -> Floats:
        along_degrees = np.einsum("i,ij", scaled_degrees, vectors)
        return matrix @ vectors - np.outer(scaled_degrees, along_degrees)

    # Inner products need the algebraically largest eigenvalues. A shift by the largest magnitude
    # makes those the largest in magnitude too. A rough shift will do.
    [extreme_eigenvalue], _ = leading_eigenpairs(times_residual, n_slots, 1, passes // 2, rng)
    shift = np.abs(extreme_eigenvalue)

    def times_shifted_residual(vectors: Floats) -> Floats:
        return times_residual(vectors) + shift * vectors

    _, eigenvectors = leading_eigenpairs(times_shifted_residual, n_slots, count, passes, rng)
    return eigenvectors * scale[:, None]
