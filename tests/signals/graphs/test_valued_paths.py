"""The sums over paths of two steps against their formulas in dense NumPy."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.sparse import csr_array

from nx_netma.network import csr
from nx_netma.signals.graphs.valued_paths import ValuedGraph


@given(st.integers(0, 99))
def test_sums_over_paths_agree_with_the_twin(seed):
    rng = np.random.default_rng(seed)
    W = np.triu(rng.normal(size=(12, 12)) * (rng.random((12, 12)) < 0.4), 1)
    W += W.T
    u, v = np.nonzero(~np.eye(12, dtype=bool))
    found = ValuedGraph(csr.pattern(csr_array(W)), csr_array(W).data).two_steps(u, v)
    both = (W[u] != 0) & (W[v] != 0)
    a, b, s = W[u] * both, W[v] * both, [(np.abs(W) ** p).sum(axis=1).clip(1e-30) for p in (1, 3)]
    terms = [both, a, b, a * b, np.abs(a - b), a * b / s[0], (a * b) ** 3 / s[1]]
    assert_allclose(
        found, [*np.sum(terms, axis=2), np.minimum(a, b).max(axis=1).clip(0)], atol=1e-12
    )
