"""The resolvent against a dense inverse, and a ridge regression fitted without the pair's link."""

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.sparse import csr_array

from nx_netma.signals.graphs.resolvent import Resolvent
from tests.cases import cases, ends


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


def test_a_dense_graph_with_little_damping_keeps_its_precision():
    A = nx.to_numpy_array(nx.planted_partition_graph(3, 300, 0.97, 0.02, seed=0))
    resolvent = Resolvent(csr_array(A), np.full(900, 3.0), np.ones(900, bool))
    u, v = np.triu_indices(900, 1)
    assert_allclose(
        resolvent.block(u, v).between, np.linalg.inv(A - 3j * np.eye(900))[u, v], atol=2e-3
    )
