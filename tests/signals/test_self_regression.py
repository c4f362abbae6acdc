"""The closed form against a ridge regression fitted again without the pair's link."""

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.sparse import csr_array

import nx_netma as nm
from nx_netma.network import csr
from nx_netma.signals.graphs.resolvent import Resolvent
from nx_netma.signals.structure import self_regression
from tests.cases import cases, ends, prepared_for


def ridge_prediction(A, u, v, ridge):
    """Regress column v on all the others, and predict its entry u."""
    X = np.delete(A, v, axis=1)
    return X[u] @ np.linalg.solve(X.T @ X + ridge * np.eye(len(A) - 1), X.T @ A[:, v])


@given(cases(min_nodes=4, max_nodes=12), st.sampled_from([0.5, 8]))
def test_the_closed_form_equals_a_refit(case, ridge):
    network = case.network
    cover, (first, second) = (
        network.space.double_cover(network.layers[0]),
        network.space.slots(*ends(case.possible())),
    )
    damping = np.full(network.space.n_slots, np.sqrt(ridge))
    resolvent = Resolvent(cover, damping, np.ones(len(damping), bool))
    block = resolvent.without_link(first, second, damping[first], damping[second])
    for u, v, found in zip(
        first, second, -block.between.real * np.sqrt(ridge) / block.second.imag, strict=True
    ):
        A = cover.toarray()
        A[u, v] = A[v, u] = 0
        assert_allclose(found, ridge_prediction(A, u, v, ridge), atol=2e-4)


@given(st.integers(0, 99), st.sampled_from([5, 40, 120]))
def test_a_core_is_exact_once_the_links_outside_it_are_dropped(seed, size):
    rng, A = (
        np.random.default_rng(seed),
        nx.to_numpy_array(nx.gnp_random_graph(130, 0.02, seed=seed)),
    )
    weights = rng.uniform(0.5, 2, A.shape)
    A *= weights + weights.T
    core, damping = rng.permutation(130) < size, rng.uniform(1, 3, 130)
    resolvent = Resolvent(csr_array(A), damping, core)
    R = np.linalg.inv(A * (core[:, None] | core) - 1j * np.diag(damping))
    u, v = np.triu_indices(130, 1)
    assert_allclose(resolvent.block(u, v), [R[u, u], R[v, v], R[u, v]], atol=1e-4)
    assert_allclose(resolvent.real_rows(np.arange(130)), R.real[:, core], atol=1e-4)
    outside = np.flatnonzero(~core)
    assert_allclose(
        resolvent.real_columns(outside, np.flatnonzero(core)), R.real[~core][:, core], atol=1e-4
    )


@given(cases(min_nodes=6, max_nodes=12))
def test_with_the_mean_degree_fixed_a_link_does_not_show_in_its_own_features(case):
    space = case.network.space
    cover = space.double_cover(case.network.layers[0])
    whole = self_regression.Regression(prepared_for(case.network), 0)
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


def test_the_model_beats_ease_and_resource_allocation_at_the_top_of_the_list():
    G = nx.gaussian_random_partition_graph(300, 20, 4, 0.4, 0.01, seed=0)
    scores = nm.evaluate(G, test=list(G.edges)[::10]).scores
    assert scores["netma"]["aupr"] > max(
        scores[rule]["aupr"] for rule in ("ease", "resource_allocation")
    )


def test_a_dense_graph_with_little_damping_keeps_its_precision():
    A = nx.to_numpy_array(nx.planted_partition_graph(3, 300, 0.97, 0.02, seed=0))
    resolvent = Resolvent(csr_array(A), np.full(900, 3.0), np.ones(900, bool))
    u, v = np.triu_indices(900, 1)
    assert_allclose(
        resolvent.block(u, v).between, np.linalg.inv(A - 3j * np.eye(900))[u, v], atol=2e-3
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
