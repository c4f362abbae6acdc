import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_netma as nm
from nx_netma.averaging.criterion import HeldOut, OutOfFold
from nx_netma.averaging.weights import log_loss_weights, simplex_weights
from nx_netma.network.sampling import Sample
from tests.cases import Fixed, cases, ends


def assert_optimal(weights, gradient, tolerance):
    """On the simplex, weight may lie only where the gradient is least."""
    assert weights.min() >= 0
    assert weights.sum() == pytest.approx(1)
    assert weights @ (gradient - gradient.min()) <= tolerance


@given(cases(min_nodes=6), st.integers(1, 6))
def test_a_models_weights_solve_the_quadratic_program(case, count):
    n, rng = len(case.layers[0]), np.random.default_rng(count)
    guesses = rng.random((count, n, n)) ** rng.uniform(0.3, 6, (count, 1, 1))
    guesses = np.minimum(guesses, guesses.transpose(0, 2, 1))
    candidates = [Fixed(str(m), guess) for m, guess in enumerate(guesses)]
    model = nm.fit(case.layers, candidates=candidates, **case.options)
    pairs = [(G, pair) for t, G in enumerate(case.layers) for pair in case.observed(t)]
    rows, cols = ends([pair for _, pair in pairs])
    errors = guesses[:, rows, cols] - [G.has_edge(*pair) for G, pair in pairs]
    gram, weights = errors @ errors.T / max(len(pairs), 1), np.array(list(model.weights.values()))
    assert_optimal(weights, gram @ weights, 1e-6)
    assert list(model.cv_loss.values()) == pytest.approx(np.diag(gram), abs=1e-6)
    assert weights @ gram @ weights <= min(model.cv_loss.values()) + 1e-6


@st.composite
def sparse_predictions(draw):
    """Noisy candidates, two of them identical, for networks down to one link in a million pairs."""
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    density, count = 10.0 ** -draw(st.integers(1, 6)), draw(st.integers(2, 8))
    truth = rng.beta(1, 9, 3000)
    linked = rng.random(3000) < truth
    guesses = (truth * 10 * density * rng.lognormal(0, rng.random((count, 1)), (count, 3000))).clip(
        0, 0.99
    )
    sample = Sample(*np.zeros((2, 3000), int), linked, np.where(linked, 1, 10 * density))
    return sample, np.vstack([guesses, guesses[:1]])


@given(sparse_predictions())
def test_squared_error_weights_are_optimal_at_any_density(part):
    sample, guesses = part
    weights = simplex_weights(
        OutOfFold(HeldOut(guesses, sample.linked, 1 / sample.inclusion)).squared_error()
    )
    gradient = (guesses / sample.inclusion) @ (weights @ guesses - sample.linked)
    assert_optimal(weights, gradient, 1e-6 * np.mean(guesses**2 @ (1 / sample.inclusion)))


@given(sparse_predictions())
def test_log_loss_weights_are_optimal_at_any_density(part):
    sample, guesses = part
    weights = log_loss_weights(OutOfFold(HeldOut(guesses, sample.linked, 1 / sample.inclusion)))
    p = weights @ guesses
    gradient = (guesses / sample.inclusion) @ ((p - sample.linked) / (p * (1 - p)))
    assert_optimal(weights, gradient, 1e-3 * sample.linked.sum())


def test_two_constants_mix_to_the_density():
    G = nx.gnm_random_graph(41, 246, seed=0)
    candidates = [Fixed(str(p), np.full((41, 41), p)) for p in (0.1, 0.9)]
    assert nm.fit(G, candidates=candidates).weights == pytest.approx({"0.1": 0.75, "0.9": 0.25})


def test_a_candidate_without_weight_is_not_scored():
    G, asked = nx.karate_club_graph(), np.full((34, 34), 0.9)
    model = nm.fit(
        G,
        candidates=[Fixed("right", nx.to_numpy_array(G, weight=None) / 2), Fixed("wrong", asked)],
        weighting="ecv",
    )
    asked[:] = np.nan
    assert model.probabilities([(0, 1)]) == 0.5
