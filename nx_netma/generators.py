"""Random graphs from the latent space model of the paper's simulations."""

from collections.abc import Iterable, Sequence
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from .runtime import checks
from .runtime.arrays import Floats

_MAX_ENTRIES = 20_000**2
"""So many probabilities take 3.2 GB."""


def latent_space_graph(
    n: int,
    dimension: int | Sequence[int],
    *,
    average_degree: float | None = None,
    offset: ArrayLike | None = None,
    seed: checks.Seed = None,
) -> tuple[Any, Floats]:
    """Draw a graph with logit P_ij = α_i + α_j + z_i·z_j, and return it with P.

    α is uniform on (−1, 1). Z is Gaussian, centered, and turned so that ZᵀZ = n·I.

    Parameters
    ----------
    n : int
        The number of nodes, labeled 0 to n − 1. P may have at most 20,000² entries.
    dimension : int or sequence of int
        The length of z. A sequence gives layers, which share α.
    average_degree : float, optional
        P is multiplied by the constant that gives this mean degree, and then capped at 1.
    offset : array of shape (n, n), optional
        A symmetric matrix added to the logits, such as β·X.
    seed : int, Generator, RandomState or None
        The same seed gives the same graph. None draws a fresh one.

    Returns
    -------
    G : networkx.Graph, or a list of them for layers
        The graph that was drawn.
    P : array of shape (n, n), or (layers, n, n)
        The true probability of each link.

    Examples
    --------
    >>> G, P = nm.latent_space_graph(100, 2, average_degree=10, seed=0)
    >>> round(float(P.sum()) / len(G), 6)
    10.0
    """
    n = checks.integer("n", n, 2)
    dimensions = _checked_dimensions(dimension, n)
    if average_degree is not None:
        checks.positive("average_degree", average_degree, below=n)
    offsets = 0.0 if offset is None else _checked_offset(offset, n)
    rng = checks.generator(seed)

    popularity = rng.uniform(-1, 1, n)
    graphs = []
    probabilities = np.empty((len(dimensions), n, n))
    for layer, layer_dimension in enumerate(dimensions):
        positions = _draw_positions(n, layer_dimension, rng)
        upper = np.triu(
            expit(popularity[:, None] + popularity + positions @ positions.T + offsets), 1
        )
        if average_degree is not None:
            scale = average_degree * n / (2 * upper.sum())
            upper = np.minimum(upper * scale, 1)
        probabilities[layer] = upper + upper.T
        graphs.append(_draw_graph(upper, rng))
    if isinstance(dimension, Iterable):
        return graphs, probabilities
    return graphs[0], probabilities[0]


def _draw_positions(n: int, dimension: int, rng: np.random.Generator) -> Floats:
    """Return Gaussian positions Z with centered columns and ZᵀZ = n·I."""
    gaussian = rng.standard_normal((n, dimension))
    orthonormal, _, _ = np.linalg.svd(gaussian - gaussian.mean(axis=0), full_matrices=False)
    return orthonormal * np.sqrt(n)


def _draw_graph(upper: Floats, rng: np.random.Generator) -> nx.Graph:
    """Link each pair with its probability in an upper triangular matrix."""
    linked = rng.random(upper.shape) < upper
    G = nx.empty_graph(len(upper))
    G.add_edges_from(np.argwhere(linked).tolist())
    return G


def _checked_dimensions(dimension: int | Sequence[int], n: int) -> list[int]:
    """Return the dimension of each layer."""
    given = dimension if isinstance(dimension, Iterable) else [dimension]
    dimensions = [checks.integer("dimension", value, 1) for value in given]
    if not dimensions or max(dimensions) >= n:
        raise ValueError(f"dimension must lie between 1 and {n - 1}, got {dimension!r}")
    if len(dimensions) * n**2 > _MAX_ENTRIES:
        raise ValueError(
            "P is dense and may have at most 20,000² entries; "
            "for larger graphs use one of NetworkX's sparse generators"
        )
    return dimensions


def _checked_offset(offset: ArrayLike, n: int) -> Floats:
    matrix = np.asarray(offset, np.float64)
    if matrix.shape != (n, n) or not np.isfinite(matrix).all() or not np.allclose(matrix, matrix.T):
        raise ValueError(f"offset must be a finite, symmetric matrix of shape {(n, n)}")
    return matrix
