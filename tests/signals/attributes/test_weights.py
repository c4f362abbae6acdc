import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import rankdata

import nx_netma as nm
from nx_netma.inputs import read_for_fit
from tests.cases import features_of, matrices, rich_cases


def test_an_ends_mean_rank_leaves_the_pairs_own_link_out():
    G = nx.karate_club_graph()
    ranks = (rankdata([w for *_, w in G.edges(data="weight")]) - 0.5) / 78
    rank = dict(zip(map(frozenset, G.edges), ranks, strict=True))
    found = features_of(read_for_fit(G, weight="weight").network, ["weights"], [(0, 1)])[0]
    expected = [np.mean([rank[frozenset((u, z))] for z in G[u] if z > 1]) for u in (0, 1)]
    assert found[[0, 3]] == pytest.approx(expected)


@pytest.mark.slow
@given(rich_cases(timed=False), st.sampled_from([1e-9, 0.1, 7e12]))
def test_neither_the_unit_nor_the_weight_of_a_missing_pair_matters(rich, factor):
    case, options = rich[0], rich[1] | {"weight": "sum"}
    before = matrices(nm.fit(case.layers, **options), len(case.layers))
    for G, missing in zip(case.layers, case.missing.values(), strict=True):
        for *_, data in G.edges(data=True):
            data["sum"] *= factor
        G.add_edges_from(missing, sum=99)
    assert_allclose(matrices(nm.fit(case.layers, **options), len(case.layers)), before, atol=1e-6)


@pytest.mark.usefixtures("hasty")
def test_parallel_edges_and_matrices_give_the_same_weights():
    G = nx.karate_club_graph()
    repeated = nx.empty_graph(34, nx.MultiGraph)
    repeated.add_edges_from((u, v) for u, v, w in G.edges(data="weight") for _ in range(w))
    expected = nm.fit(G, weight="weight").probability_matrix()
    assert_array_equal(nm.fit(repeated, weight="weight").probability_matrix(), expected)
    assert_array_equal(nm.fit(nx.to_numpy_array(G), weight=True).probability_matrix(), expected)
    assert (nm.fit(G).probability_matrix() != expected).any()


@pytest.mark.slow
@pytest.mark.parametrize("weak", [1, 0, -3])
def test_weights_tell_which_paths_close(weak):
    rng, G = np.random.default_rng(0), nx.planted_partition_graph(30, 8, 0.5, 0, seed=0)
    test = list(G.edges)[::8]
    nx.set_edge_attributes(G, 5, "w")
    G.add_edges_from(rng.integers(240, size=(1500, 2)).tolist(), w=weak)
    plain, weighted = (
        nm.evaluate(G, test=test, weight=w).scores["netma"]["aupr"] for w in (None, "w")
    )
    assert weighted > 3 * plain


@pytest.mark.parametrize(
    ("value", "options", "message"),
    [
        (1, {"weight": "wieght"}, "no edge has the attribute 'wieght'"),
        ("heavy", {"weight": "w"}, "must hold numbers"),
        (np.inf, {"weight": "w"}, "infinite"),
        ([1, 2], {"weight": "w"}, "one for each of its times"),
        (1, {"weight": "w", "estimator": "paper"}, "leave out estimator='paper'"),
        (1, {"weight": "w", "dimensions": 2}, "Neighborhood"),
    ],
)
def test_bad_weights_are_refused(no_fitting, value, options, message):
    with pytest.raises(ValueError, match=message):
        nm.fit(nx.Graph([(0, 1, {"w": value}), (1, 2), (2, 3)]), **options)
