"""Whether growth, the approximate search and egocentric samples leave the answers right."""

import time
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
from scipy.spatial import KDTree
from sklearn.metrics import average_precision_score

import nx_netma as nm
from benchmarks.datasets import graph_of, read_layers
from benchmarks.markdown import table
from nx_netma.runtime.arrays import Indices
from tests.cases import with_budget
from tests.planted import CARRIERS

_LARGEST = 20_000
_SIZES = [round(500 * 1.2**step) for step in range(21)]


def _grown(shape: str, seed: int) -> Indices:
    """Return links such that those among the first n nodes are a graph of this shape, for any n."""
    rng = np.random.default_rng(seed)
    if shape == "power law":
        return np.array(nx.powerlaw_cluster_graph(_LARGEST, 4, 0.6, seed=seed).edges)
    if shape == "blocks":
        G = nx.planted_partition_graph(_LARGEST // 20, 20, 0.4, 0, seed=seed)
        later = np.arange(1, _LARGEST)
        return np.vstack([G.edges, np.column_stack([later, rng.integers(later)])])
    radii, angles = np.sqrt(np.arange(_LARGEST)), rng.uniform(0, 2 * np.pi, _LARGEST)
    points = radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    return KDTree(points).query_pairs(3.1, output_type="ndarray")


def _steps(shape: str, seed: int) -> Iterator[list[float]]:
    """Yield AP over the two-step pairs of a fit and of `updated`, and the seconds of each."""
    links, before = _grown(shape, seed), None
    hidden = np.random.default_rng(seed).random(len(links)) < 0.1
    for n in _SIZES:
        G, truth = (graph_of(n, links[own & (links.max(axis=1) < n)]) for own in (~hidden, hidden))
        A = nx.to_scipy_sparse_array(G)
        pairs = np.transpose(((A @ A > 0) > A).nonzero())
        pairs = pairs[pairs[:, 0] < pairs[:, 1]]
        linked = nx.to_scipy_sparse_array(truth)[pairs[:, 0], pairs[:, 1]] > 0
        kept = linked | (
            np.random.default_rng(0).random(len(pairs)) < (share := min(1e5 / len(pairs), 1))
        )
        times = [time.perf_counter()]
        model = nm.fit(G, seed=seed)
        times.append(time.perf_counter())
        updated, before = (before or model).updated(G), model
        weights = np.where(linked[kept], 1, 1 / share)
        seconds = np.diff([*times, time.perf_counter()])
        scores = (own.probabilities(pairs[kept]) for own in (model, updated))
        yield [
            *(average_precision_score(linked[kept], own, sample_weight=weights) for own in scores),
            *seconds,
        ]


def growth(data: Path) -> str:
    rows = []
    for shape in ("geometric", "blocks", "power law"):
        means = np.mean([list(_steps(shape, seed)) for seed in range(3)], axis=0)
        changes = np.diff(means[:, 0])
        losses = np.median(changes) - changes.min(), (means[:, 0] - means[:, 1]).max()
        rows.append([shape, *losses, *(means[2:, 2:] / means[1:-1, 2:]).max(axis=0)])
    header = ["AP lost beyond the trend", "AP lost by `updated`", "time of a fit", "of `updated`"]
    return table("The worst step of a fifth, from 500 to 20,000 nodes", ["graph", *header], rows)


def search(data: Path) -> str:
    rows = []
    for name, make in CARRIERS.items():
        G, options = make(1000)
        model = nm.fit(G, **options)
        exact = with_budget(model, ranked_pairs=10**15)
        some = model.nodes[::20]
        lists, wanted = model.recommend(3, layer=0), exact.recommend(3, some, layer=0)
        # Of pairs with equal probabilities, any will do.
        found = [p >= wanted[u][-1][2] - 1e-9 for u in some for *_, p in lists[u]]
        least = exact.top_k(500, layer=0)[-1][2] - 1e-9
        rows.append(
            [name, np.mean(found), np.mean([p >= least for *_, p in model.top_k(500, layer=0)])]
        )
    header = ["what carries the signal", "`recommend(3)`", "`top_k(500)`"]
    return table("The share of the exact lists found, among 6,000 nodes", header, rows)


def egocentric(data: Path) -> str:
    rows = []
    for name in ("USAir", "jazz", "Celegans", "football"):
        [G], totals = read_layers(data / "single" / f"{name}.edges"), np.zeros(2)
        for seed in range(12):
            unsurveyed = np.random.default_rng(seed).permutation(len(G))[: len(G) // 3].tolist()
            missing = list(combinations(unsurveyed, 2))
            expected = nm.fit(G, missing=missing).probabilities(missing).sum()
            totals += expected, G.subgraph(unsurveyed).size()
        rows.append([name, totals[0] / totals[1]])
    return table("A third of the nodes unsurveyed", ["network", "expected over found"], rows)


SECTIONS = (growth, search, egocentric)
