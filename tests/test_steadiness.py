"""Small and odd graphs get a sensible answer, and nearly the same one twice."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import nx_netma as nm

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("G", [nx.karate_club_graph(), nx.les_miserables_graph()], ids=len)
def test_the_top_ten_hardly_depend_on_the_seed_or_the_order(G):
    tops = []
    for seed in range(4):
        H = nx.empty_graph(np.random.default_rng(seed).permutation(np.array(G, object)))
        H.add_edges_from(G.edges)
        tops.append({frozenset(link[:2]) for link in nm.fit(H, seed=seed).top_k(10)})
    assert np.mean([len(a & b) for a, b in combinations(tops, 2)]) >= 9


def test_a_coefficient_hardly_depends_on_the_seed():
    G = nx.karate_club_graph()
    found = [nm.fit(G, covariates="club", seed=seed).coefficients["club"] for seed in range(5)]
    assert np.ptp(found) <= 0.25 * np.mean(found)


@pytest.mark.parametrize(
    "G",
    [
        nx.barabasi_albert_graph(300, 2, seed=0),
        nx.barabasi_albert_graph(300, 1, seed=0),
        nx.powerlaw_cluster_graph(300, 3, 0.6, seed=0),
        nx.random_labeled_tree(200, seed=0),
    ],
    ids=["attachment", "attachment tree", "clustered", "tree"],
)
def test_a_node_without_links_expects_about_as_many_as_the_median_node(G):
    median = np.median([degree for _, degree in G.degree])
    model = nm.fit(nx.compose(G, nx.empty_graph(["alone"])))
    assert model.probabilities(("alone", v) for v in G).sum() <= 1.5 * median


@pytest.mark.parametrize(
    "G",
    [
        nx.balanced_tree(2, 5),
        nx.random_labeled_tree(80, seed=0),
        nx.barabasi_albert_graph(150, 1, seed=0),
        nx.path_graph(30),
    ],
    ids=["balanced", "uniform", "attachment", "path"],
)
def test_in_a_tree_near_pairs_come_first(G):
    distances = [nx.shortest_path_length(G, u, v) for u, v, _ in nm.fit(G).top_k(10)]
    assert np.mean(distances) <= 3
