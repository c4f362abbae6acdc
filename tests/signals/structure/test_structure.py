"""The signals of a bare graph against NetworkX, on the graph with the pair's link removed."""

import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from nx_netma.inputs import read_for_fit
from nx_netma.signals.graphs.shortest_paths import HUB_DEGREE, MAX_DISTANCE
from tests.cases import cases, ends, features_of

FLOORS = [
    0.5,
    0.01,
    0.5,
    0.02,
    0.05,
    0.003,
    0.03,
    0.03,
    0,
    1e-9,
    1,
    *[0.5, 1, 0.01, 1, 1, 0.03, 1, 0] * 2,
]
NAMES = ["common_neighbors", "three_steps", "resemblance", "distance", "ends"]


def end_features(G, u):
    around = [G.degree[a] for a in G[u]]
    return {
        "degree": len(around),
        "mean_neighbor_degree": nx.average_neighbor_degree(G, nodes=[u])[u],
        "mean_inverse_neighbor_degree": sum(1 / d for d in around) / max(len(around), 1),
        "largest_neighbor_degree": max(around, default=0),
        "smallest_neighbor_degree": min(around, default=0),
        "clustering": nx.clustering(G, u),
        "three_walks": sum(G.degree[b] for a in G[u] for b in G[a] if b != u),
        "component_size": len(nx.node_connected_component(G, u)),
    }


def pair_features(G, u, v):
    """u is the end of higher degree."""
    d, connected = G.degree, nx.has_path(G, u, v)
    threes = [path[1:3] for path in nx.all_simple_paths(G, u, v, cutoff=3) if len(path) == 4]
    shortest = list(nx.all_shortest_paths(G, u, v)) if connected else []
    shared = {b: len(set(G[u]) & set(G[b])) for b in G[v]}
    others = {b: set(G[b]) - {v} for b in G[v]}
    common = list(nx.common_neighbors(G, u, v))
    return {
        "common_neighbors": len(common),
        "resource_allocation": next(nx.resource_allocation_index(G, [(u, v)]))[2],
        "three_paths": len(threes),
        "three_paths_by_root_degree": sum((d[a] * d[b]) ** -0.5 for a, b in threes),
        "share_resembled": np.count_nonzero(list(shared.values())) / max(d[v], 1),
        "squared_cosines": sum(c * c / (d[u] * d[b]) for b, c in shared.items() if c),
        "best_jaccard": max(
            (c / len(set(G[u]) | others[b]) for b, c in shared.items() if c), default=0
        ),
        "best_jaccard_of_common": max(
            ((shared[b] + 2) / len({u, *G[u]} | {b, *others[b]}) for b in common), default=0
        ),
        "distance": len(shortest[0]) - 1 if connected else MAX_DISTANCE,
        "flow": sum(math.prod(1 / d[node] for node in path[1:-1]) for path in shortest),
        "apart": not connected,
    }


@given(
    st.integers(2, 18), st.sampled_from([0.08, 0.15, 0.3, 0.8]), st.integers(0, 999), st.booleans()
)
def test_features_agree_with_networkx(n, density, seed, ring):
    G = nx.gnp_random_graph(n, density / (3 if ring else 1), seed=seed)
    G.add_edges_from(nx.cycle_graph(n).edges if ring else [])
    pairs, network = list(combinations(G, 2)), read_for_fit(G).network
    together = features_of(network, NAMES, pairs)
    for (u, v), found in zip(pairs, together, strict=True):
        H = G.copy()
        H.remove_edges_from([(u, v)])
        first, second = sorted(
            (u, v), key=lambda x: (-H.degree[x], -sum(H.degree[a] for a in H[x]))
        )
        parts = pair_features(H, first, second), end_features(H, first), end_features(H, second)
        expected = [value for part in parts for value in part.values()]
        assert_allclose(found, np.log(np.add(expected, FLOORS)), atol=1e-4)
    for at in range(0, len(pairs), 11):
        assert_allclose(features_of(network, NAMES, pairs[at : at + 1])[0], together[at], atol=1e-6)


def test_long_paths_avoid_a_hub_but_common_neighbors_count_it():
    G = nx.star_graph(HUB_DEGREE + 1)
    G.add_edges_from([(1, 2), (3, HUB_DEGREE + 2)])
    network, pairs = (
        read_for_fit(G).network,
        [(1, 2), (4, 5), (4, HUB_DEGREE + 2), (0, HUB_DEGREE + 2)],
    )
    common, distance = (np.exp(features_of(network, [name], pairs)[:, 0]) for name in NAMES[::3])
    assert common - 0.5 == pytest.approx([1, 1, 0, 1], abs=1e-5)
    assert distance == pytest.approx([2, 2, MAX_DISTANCE, 2], rel=1e-5)


@given(cases(min_nodes=4))
def test_directions_layers_and_missing_agree_with_their_formulas(case):
    network, pairs = case.network, case.possible()[::3]
    layers, (u, v) = (
        [links.toarray() for links in network.layers],
        network.space.canonical(*ends(pairs)),
    )
    A = layers[0]
    if case.directed:
        W = np.diag((A.sum(axis=0) + A.sum(axis=1)).clip(1) ** -0.5)
        paths = [np.log((X @ W @ Y.T)[u, v] + 0.05) for X in (A, A.T) for Y in (A, A.T)]
        degrees = np.log([A.sum(axis=0)[u] + 0.5, A.sum(axis=1)[v] + 0.5])
        assert_allclose(
            features_of(network, ["directions"], pairs).T, [*paths, *degrees], atol=1e-5
        )
    others = [own[u, v] for own in layers[1:]] + [own[v, u] for own in layers if case.directed]
    if others:
        assert_allclose(features_of(network, ["other_layers"], pairs).T[: len(others)], others)
    if len(layers) > 1:
        found = features_of(network, ["layers"], pairs).T
        assert_allclose(found[len(layers) + 1 :], others[: len(layers) - 1])
        assert (np.eye(len(layers))[0] == found[: len(layers)].T).all()
    unknown = network.missing[0].toarray()
    shares = np.maximum(unknown, unknown.T).mean(axis=1)
    assert_allclose(
        features_of(network, ["missing"], pairs).T,
        np.sort([shares[u], shares[v]], axis=0),
        atol=1e-6,
    )
