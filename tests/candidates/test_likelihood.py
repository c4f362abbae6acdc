"""The compiled likelihoods against a float64 twin."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import expit

from nx_netma.candidates.latent import LatentFit
from nx_netma.candidates.latent.exact import ExactLikelihood
from nx_netma.candidates.latent.parameters import Parameters
from nx_netma.candidates.latent.sampled import SampledLikelihood
from nx_netma.network.masks import random_mask
from tests.cases import cases, ends

FORM = st.integers(0, 2)


def logits(network, at, form, rows, cols, layer):
    i, j = network.space.senders[rows], network.space.receivers[cols]
    alpha, Z = at.popularity.astype(float), at.positions[layer].astype(float)
    product, lengths = np.sum(Z[i] * Z[j], axis=1), np.sqrt(np.sum(Z**2, axis=1) + 0.01)
    if network.directed:
        onto = 1 / lengths[j]
    elif network.space.side is not None:
        onto = 1 / lengths[np.maximum(i, j)]
    else:
        onto = (1 / lengths[i] + 1 / lengths[j]) / 2
    closeness = [product, -np.sqrt(np.sum((Z[i] - Z[j]) ** 2, axis=1) + 1e-4), product * onto][form]
    return (
        alpha[i]
        + alpha[j]
        + at.intercepts[layer]
        + closeness
        + at.coefficients @ network.covariates.values_at(rows, cols)
    )


def twin_loss(case, network, at, form, zero_filled=False):
    rows, cols = ends(case.possible())
    loss = 0
    for layer, G in enumerate(case.layers):
        observed = network.observed(rows, cols, layer)
        a = nx.to_numpy_array(G)[rows, cols] * observed
        theta = logits(network, at, form, rows, cols, layer)
        loss += np.sum((np.logaddexp(0, theta) - a * theta)[observed | zero_filled])
    return loss


def setting(case, scale, dimension):
    rng = np.random.default_rng(dimension)
    network = case.network.hide([random_mask(0.2, rng) for _ in case.layers])
    dimensions = [dimension + layer for layer in range(len(case.layers))]
    at, slope = Parameters.zeros(network, dimensions), Parameters.zeros(network, dimensions)
    at.flat[:] = rng.normal(scale=scale, size=len(at.flat))
    return network, at, slope


@settings(max_examples=60)
@given(
    cases(max_nodes=40),
    st.sampled_from([0.5, 30]),
    st.integers(1, 18),
    FORM,
    st.booleans(),
)
def test_loss_and_gradient_agree_with_the_twin(case, scale, dimension, form, zero_filled):
    network, at, slope = setting(case, scale, dimension)
    loss = ExactLikelihood(network, zero_filled=zero_filled).gradient(at, form, slope)
    assert loss == pytest.approx(
        twin_loss(case, network, at, form, zero_filled), rel=2e-5, abs=1e-4
    )

    rng, shape = (
        np.random.default_rng(0),
        (network.space.n_slots, len(network.covariates), at.dimensions),
    )
    for _ in range(4):
        direction = rng.normal(size=len(at.flat))
        up, down = (
            twin_loss(
                case,
                network,
                Parameters.from_flat(at.flat + h * direction, *shape),
                form,
                zero_filled,
            )
            for h in (1e-6, -1e-6)
        )
        size = float(np.linalg.norm(slope.flat)) + 1
        assert slope.flat @ direction == pytest.approx((down - up) / 2e-6, abs=1e-3 * size)


@given(cases(), FORM)
def test_predictions_agree_with_the_twin(case, form):
    network, at, _ = setting(case, 0.5, 3)
    fit = LatentFit(network.space, network.covariates, at, form, np.full(3, 1.5), at.coefficients)
    pairs = network.space.canonical(*ends(case.possible()))
    expected = np.minimum(1.5 * expit(logits(network, at, form, *pairs, 0)), 1)
    assert_allclose(fit(*pairs, 0), expected, rtol=1e-5)


@given(cases(min_nodes=5), st.sampled_from([2, 17]), FORM)
def test_the_sampled_gradient_is_unbiased(case, dimension, form):
    network, at, slope = setting(case, 0.3, dimension)
    rng, estimates = np.random.default_rng(0), []
    sampled = SampledLikelihood(network, rng)
    for _ in range(1000):
        sampled.resample(rng)
        sampled.gradient(at, form, slope)
        estimates.append(slope.flat.astype(float))
    ExactLikelihood(network).gradient(at, form, slope)
    error = np.std(estimates, axis=0) / np.sqrt(len(estimates))
    assert (np.abs(np.mean(estimates, axis=0) - slope.flat) < 5 * error + 1e-3).all()
