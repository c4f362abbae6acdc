"""The features against NetworkX, on the graph with the pair's link removed."""

import math
from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from nx_netma.candidates.neighborhood.features import Features
from scipy.special import expit

from nx_netma.adapters import read
from nx_netma.candidates.neighborhood.perceptron import train
from nx_netma.signals.search import HUB, MAX_DISTANCE
from nx_netma.signals.view import END_FEATURES, PAIR_FEATURES, View

from ..cases import cases, ends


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
    pairs, view = list(permutations(G, 2)), View(read(G)[1].layers[0])
    together = view.features(*ends(pairs), ordered=True)
    for (u, v), found in zip(pairs, together, strict=True):
        H = G.copy()
        H.remove_edges_from([(u, v)])
        busier = sorted((u, v), key=lambda x: (-H.degree[x], -sum(H.degree[a] for a in H[x])))
        own, first, second = pair_features(H, *busier), end_features(H, u), end_features(H, v)
        expected = [
            *map(own.get, PAIR_FEATURES),
            *map(first.get, END_FEATURES),
            *map(second.get, END_FEATURES),
        ]
        assert_allclose(found, expected, rtol=1e-5, atol=1e-9)
        assert_allclose(
            view.features(*ends([(u, v)]), ordered=True)[0], found, rtol=1e-6, atol=1e-9
        )


@given(cases(min_nodes=4), st.data())
def test_no_feature_depends_on_the_pairs_own_state(case, data):
    case.missing[0] = []
    pair, before = data.draw(st.sampled_from(case.possible())), case.network
    G = case.layers[0]
    (G.remove_edge if G.has_edge(*pair) else G.add_edge)(*pair)
    rows, cols = before.space.canonical(*ends([pair]))
    assert_allclose(
        Features(before).of(rows, cols, 0), Features(case.network).of(rows, cols, 0), atol=1e-5
    )


def test_long_paths_avoid_a_hub_but_common_neighbors_count_it():
    G = nx.star_graph(HUB + 1)
    G.add_edges_from([(1, 2), (3, HUB + 2)])
    view, pairs = View(read(G)[1].layers[0]), [(1, 2), (4, 5), (4, HUB + 2), (0, HUB + 2)]
    found = dict(zip(PAIR_FEATURES, view.features(*ends(pairs), ordered=False).T, strict=False))
    assert found["common_neighbors"].tolist() == [1, 1, 0, 1]
    assert found["distance"].tolist() == [2, 2, MAX_DISTANCE, 2]


def test_the_regression_learns_a_product_and_honors_offsets():
    rng = np.random.default_rng(0)
    x, offsets = rng.normal(size=(20_000, 3)).astype("f4"), rng.normal(1, 1, 20_000)
    truth = x[:, 0] * x[:, 1] + x[:, 2] - 1
    outcomes = np.where(rng.random(20_000) < expit(truth + offsets), 1.0, -1.0)
    regression = train(x, outcomes, offsets, 1.0, rng)
    assert np.abs(expit(regression.logits(x)) - expit(truth)).mean() < 0.02

    scaled = np.column_stack([(x - regression.ranges[2]) * regression.ranges[3], np.ones(len(x))])
    units = scaled @ regression.weights[:-1]
    twin = units[:, 0] + np.maximum(units[:, 1:], 0) @ regression.weights[-1, 1:]
    assert regression.logits(x) == pytest.approx(twin, abs=1e-4)
