"""The self-regression's features against a dense inverse, and what they do for a model."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose

import nx_netma as nm
from nx_netma.network import csr
from nx_netma.signals.structure import self_regression
from tests.cases import cases, ends, prepared_for


@given(cases(min_nodes=6, max_nodes=12))
def test_with_the_mean_degree_fixed_a_link_does_not_show_in_its_own_features(case):
    space = case.network.space
    cover = space.double_cover(case.network.layers[0])
    whole = self_regression.SelfRegression(prepared_for(case.network), 0)
    for u, v in list(zip(*csr.entries(cover), strict=True))[:4]:
        A = cover.toarray()
        A[u, v] = A[v, u] = 0
        degrees, resolvent = A.sum(axis=1), whole.resolvent
        kept = A * (resolvent.core[:, None] | resolvent.core)
        damping = whole.damping_of(degrees)
        R = np.linalg.inv(kept - 1j * np.diag(damping))
        scores = [
            R[u, v].real * damping[u] / R[v, v].imag,
            R[u, v].real * damping[v] / R[u, u].imag,
        ]
        scores.append(R[u, v].imag / np.sqrt(R[u, u].imag * R[v, v].imag))
        found = whole.features(*ends([(u, v)]), np.array([True]))[0]
        assert_allclose(found, np.arcsinh(-10 * np.array(scores)), atol=2e-3)


@pytest.mark.slow
def test_the_model_beats_ease_and_resource_allocation_at_the_top_of_the_list():
    G = nx.gaussian_random_partition_graph(300, 20, 4, 0.4, 0.01, seed=0)
    scores = nm.evaluate(G, test=list(G.edges)[::10]).scores
    assert scores["netma"]["aupr"] > max(
        scores[rule]["aupr"] for rule in ("ease", "resource_allocation")
    )


def test_a_dense_graph_does_without_walks_and_a_lone_node_still_expects_few_links(budget):
    budget(walk_steps=0)
    G = nx.planted_partition_graph(3, 50, 0.8, 0.05, seed=0)
    G.add_node("alone")
    model = nm.fit(G, candidates=[nm.Neighborhood()], folds=2)
    [fit] = model._fitted.average.predictors
    assert [signal.name for signal in fit.features.signals] == ["ends", "self_regression"]
    assert all(u // 50 == v // 50 for u, v, _ in model.top_k(100))
    assert model.probabilities(("alone", v) for v in G).sum() < 45
