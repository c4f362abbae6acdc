import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import approx_fprime
from scipy.special import log_expit

from nx_netma.inference.likelihood import PosteriorPoint, log_likelihood
from nx_netma.inference.observed_pairs import observed_pairs
from nx_netma.inputs import read_for_fit


@pytest.mark.parametrize("most", [10_000, 150], ids=["all pairs", "a sample"])
@pytest.mark.parametrize("directed", [False, True])
def test_the_value_and_the_gradient_are_those_of_the_formula(directed, most):
    layers = [nx.gnp_random_graph(20, 0.2, seed, directed) for seed in range(2)]
    nx.set_node_attributes(layers[0], {node: node % 3 for node in range(20)}, "team")
    network, rng = read_for_fit(layers, covariates="team").network, np.random.default_rng(0)
    pairs = observed_pairs(network, most, rng)
    at, slope, moved = (PosteriorPoint.zeros(network, 4) for _ in range(3))
    at.flat[:] = rng.normal(scale=0.6, size=len(at.flat))

    def formula(flat):
        moved.flat[:] = flat
        i, j, t, z = pairs.first, pairs.second, pairs.layers, moved.positions
        logits = moved.fixed[t] + pairs.covariates @ moved.fixed[2:] + pairs.offsets
        logits += moved.popularity[i] + moved.popularity[j]
        logits += ((moved.scales * abs(moved.scales))[t] * z[i] * z[j]).sum(axis=1)
        return log_expit((2 * pairs.linked - 1) * logits).sum()

    value = log_likelihood(pairs, at, slope, np.empty(len(pairs.first)), with_value=True)
    assert value == pytest.approx(formula(at.flat), rel=1e-5)
    assert_allclose(slope.flat, approx_fprime(at.flat, formula, 1e-7), atol=1e-3)
