"""What is timed. Each function prepares its input and returns the work."""

import timeit
from collections import deque
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from sklearn.metrics import roc_auc_score
from threadpoolctl import threadpool_limits

import nx_netma as nm
from benchmarks.accuracy.methods import netma
from benchmarks.datasets import published_split, read_layers
from nx_netma.candidates.latent.exact import ExactLikelihood
from nx_netma.candidates.latent.parameters import INNER, Parameters
from nx_netma.inputs import read_for_fit

from . import peers
from .measure import Work

SAMPLE = 300_000

SHAPES = {
    "power law": lambda n: nx.powerlaw_cluster_graph(n, 5, 0.4, seed=0),
    "hub": lambda n: nx.compose(nx.star_graph(n), nx.fast_gnp_random_graph(n, 2 / n, seed=0)),
    "path": nx.path_graph,
    "layers": lambda count: [nx.powerlaw_cluster_graph(5000, 3, 0.4, seed=t) for t in range(count)],
}


def load_kernels() -> None:
    nm.fit(nx.karate_club_graph(), estimator="paper", dimensions=1)
    nm.fit(nx.karate_club_graph())
    nm.fit(nx.path_graph(6000), folds=2).top_k(1)


ALL_PAIRS = {
    "networkx": nx.resource_allocation_index,
    "networkit": peers.networkit_allocation,
    "nx_netma": nm.link_prediction,
}


def all_pairs(path: Path, library: str) -> Work:
    [G] = read_layers(path)
    return lambda: len(deque(ALL_PAIRS[library](G), 0))


def sampled_allocation(path: Path) -> Work:
    """The result is the number of unlinked pairs, to which the time must be scaled."""
    [G] = read_layers(path)
    pairs = np.random.default_rng(0).integers(len(G), size=(SAMPLE, 2)).tolist()
    unlinked = len(G) * (len(G) - 1) // 2 - G.number_of_edges()
    return lambda: len(deque(nx.resource_allocation_index(G, pairs), 0)) + unlinked


def fit_and_rank(source: Path | tuple[str, int], n_jobs: int | None = None) -> Work:
    """The result is the number of links."""
    made = read_layers(source) if isinstance(source, Path) else SHAPES[source[0]](source[1])
    layers = made if isinstance(made, list) else [made]
    links = sum(G.number_of_edges() for G in layers)
    load_kernels()

    def work() -> int:
        nm.fit(layers, n_jobs=n_jobs).top_k(100, layer=0)
        return links

    return work


def fit_with_directions(path: Path, directed: bool) -> Work:
    [G] = read_layers(path)
    G = G if directed else G.to_undirected()
    load_kernels()
    return lambda: len(nm.fit(G).weights)


def dense_fit(estimator: str) -> Work:
    G, _ = nm.latent_space_graph(500, 6, average_degree=150, seed=0)
    threadpool_limits(1)
    if estimator == "NumPy":
        return lambda: len(peers.plain_netma(nx.to_numpy_array(G), 8, 5))
    load_kernels()
    return lambda: len(nm.fit(G, dimensions=8, estimator=estimator, n_jobs=1).weights)


def kernel(n: int, dimension: int) -> Work:
    """The result is nanoseconds a pair, for a loss with its gradient and at the speed of sgemm."""
    threadpool_limits(1)
    network = read_for_fit(nx.fast_gnp_random_graph(n, 0.1, seed=0))[1]
    at, slope = Parameters.zeros(network, [dimension]), Parameters.zeros(network, [dimension])
    at.flat[:] = np.random.default_rng(0).normal(scale=0.3, size=len(at.flat))
    likelihood, square = ExactLikelihood(network), np.ones((1000, 1000), np.float32)

    def quickest(function: Work) -> float:
        return min(timeit.repeat(function, number=1, repeat=30)) * 1e9

    # A pair takes three multiply-adds a dimension, and 20 operations for α and the sigmoid.
    return lambda: (
        quickest(lambda: likelihood.gradient(at, INNER, slope)) / network.space.count,
        quickest(lambda: square @ square) / 2e9 * (6 * dimension + 20),
    )


def predict_split(data: Path, name: str, method: str) -> Work:
    """The result is the AUC."""
    split = published_split(data, name, 1)
    predict: Any = netma if method == "netma" else getattr(peers, method)
    if method == "netma":
        load_kernels()
    return lambda: roc_auc_score(split.linked, predict(split))
