import tracemalloc

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import expit, logit

import nx_netma as nm
from nx_netma.candidates.latent import paper, ridge
from nx_netma.candidates.latent.lbfgs import minimize
from nx_netma.candidates.latent.parameters import FORMS
from nx_netma.inputs import read_for_fit
from tests.cases import cases


def plain_descent(layers, dimension):
    """Algorithm 1 and its start, as the formulas read."""
    n, T = len(layers[0]), len(layers)
    J, alphas, Zs = np.eye(n) - 1 / n, [], []
    for A in layers:
        values, vectors = np.linalg.eigh(A)
        values[np.abs(values) < np.sqrt(n * A.mean())] = 0
        theta = logit((vectors * values @ vectors.T).clip(np.exp(-4) / 2, 1 - np.exp(-4) / 2))
        alphas.append((theta.sum(axis=1) - theta.sum(axis=1).mean() / 2) / n)
        values, vectors = np.linalg.eigh(J @ theta @ J)
        Zs.append(vectors[:, -dimension:] * np.sqrt(values[-dimension:]))
    alpha, steps = np.mean(alphas, axis=0), [0.3 / np.linalg.norm(Z, 2) ** 2 for Z in Zs]
    for _ in range(500):
        Rs = [
            (A - expit(alpha[:, None] + alpha + Z @ Z.T)) * (1 - np.eye(n))
            for A, Z in zip(layers, Zs, strict=True)
        ]
        Zs = [J @ (Z + 2 * step * R @ Z) for Z, R, step in zip(Zs, Rs, steps, strict=True)]
        alpha = alpha + 2 * 0.3 / (2 * n * T) * sum(R.sum(axis=1) for R in Rs)
    return [expit(alpha[:, None] + alpha + Z @ Z.T) * (1 - np.eye(n)) for Z in Zs]


@pytest.mark.parametrize("truth", [[2], [2, 3]])
def test_the_papers_estimator_is_the_papers_algorithm(truth):
    layers, _ = nm.latent_space_graph(70, truth, seed=0)
    hidden = np.triu(np.random.default_rng(0).random((70, 70)) < 0.2, 1)
    model = nm.fit(layers, missing=np.argwhere(hidden), dimensions=[2], estimator="paper")
    zero_filled = [nx.to_numpy_array(G) * ~(hidden | hidden.T) for G in layers]
    share = 1 - hidden.sum() / (70 * 69 / 2)
    for layer, P in enumerate(plain_descent(zero_filled, 2)):
        assert_allclose(model.probability_matrix(layer=layer), np.minimum(P / share, 1), atol=1e-3)


def test_a_diverging_descent_shortens_its_steps(monkeypatch):
    G, _ = nm.latent_space_graph(60, 2, seed=0)

    def log_likelihood():
        P = nm.fit(G, dimensions=[2], estimator="paper").probability_matrix()
        return np.log(np.where(nx.to_numpy_array(G), P, 1 - P)).sum()

    usual = log_likelihood()
    monkeypatch.setattr(paper, "_RATE", 300)
    assert log_likelihood() == pytest.approx(usual, rel=0.01)


@pytest.mark.parametrize("estimator", ["paper", "ridge"])
def test_no_dimension_is_left_at_zero(estimator):
    fit = nm.LatentSpace(
        8, estimator=estimator, **{"ridge": 0.05} if estimator == "ridge" else {}
    ).fit(read_for_fit(nx.karate_club_graph())[1], np.random.default_rng(0))
    assert np.linalg.matrix_rank(fit.parameters.positions[0], tol=0.05) == 8


@given(st.data(), st.sampled_from(["paper", "ridge"]), st.sampled_from(FORMS))
def test_positions_are_centered(data, estimator, form):
    network = data.draw(cases(plain=estimator == "paper")).network
    fit = nm.LatentSpace(2, estimator=estimator, form=form).fit(network, np.random.default_rng(0))
    for positions in fit.parameters.positions:
        assert_allclose(positions.mean(axis=0), 0, atol=1e-5)


def test_the_ridge_fit_is_a_stationary_point_of_its_objective(monkeypatch):
    monkeypatch.setattr(ridge, "_TOLERANCE", 1e-7)
    G, _ = nm.latent_space_graph(80, 2, average_degree=16, seed=0)
    at = nm.LatentSpace(2, ridge=0.5).fit(read_for_fit(G)[1], np.random.default_rng(0)).parameters
    A, alpha, Z = nx.to_numpy_array(G), at.popularity, at.positions[0]
    R = (A - expit(at.intercepts[0] + alpha[:, None] + alpha + Z @ Z.T)) * (1 - np.eye(80))
    slope = R @ Z - 0.5 * np.sqrt(A.sum() / 80) * Z
    assert np.abs(Z).max() > 1
    assert_allclose(slope - slope.mean(axis=0), 0, atol=0.05)
    assert_allclose(
        R.sum(axis=1), alpha / np.log(A.sum(axis=1) + 0.5).var().clip(0.25, 2), atol=0.05
    )


@pytest.mark.parametrize("form", ["inner", "distance"])
@pytest.mark.parametrize("directed", [False, True])
def test_the_sampled_path_predicts_like_the_exact_one(monkeypatch, form, directed):
    G = nx.random_geometric_graph(300, 0.17, seed=0)
    G = nx.DiGraph(list(G.to_directed().edges)[::2]) if directed else G
    predictions = []
    for sampled in (False, True):
        monkeypatch.setattr(
            ridge, "sampling_is_cheaper", lambda network, budget, sampled=sampled: sampled
        )
        candidates = [nm.LatentSpace(8, form=form)]
        predictions.append(nm.fit(G, candidates=candidates, folds=2).probability_matrix())
    exact, sampled = predictions
    assert 0 < np.sum((sampled - exact) ** 2) / np.sum(exact**2) < 0.05
    assert sampled.sum() == pytest.approx(exact.sum(), rel=0.03)


@pytest.mark.parametrize("estimator", ["paper", "ridge"])
def test_the_distance_form_wins_on_a_geometric_graph(estimator):
    G = nx.random_geometric_graph(150, 0.22, seed=0)
    forms = [nm.LatentSpace(2, form=form, estimator=estimator) for form in ("inner", "distance")]
    inner, distance = nm.fit(G, candidates=forms).cv_loss.values()
    assert distance < 0.95 * inner


@pytest.mark.parametrize("directed", [False, True])
def test_the_projection_form_wins_where_it_is_planted(directed):
    rng = np.random.default_rng(0)
    Z = rng.normal(size=(200, 2)) * rng.lognormal(0.3, 0.8, (200, 1))
    form = Z @ Z.T / np.linalg.norm(Z, axis=1)
    linked = rng.random((200, 200)) < expit((form if directed else (form + form.T) / 2) - 2)
    G = nx.DiGraph(linked) if directed else nx.Graph(np.triu(linked))
    weights = nm.fit(G, candidates=[nm.LatentSpace(2, form=form) for form in FORMS]).weights
    assert max(weights, key=weights.get) == "LatentSpace(2, form='projection')"


@pytest.mark.slow
def test_the_default_path_holds_no_square_array():
    n = 6000
    G = nx.barabasi_albert_graph(n, 2, seed=0)
    nx.set_node_attributes(G, {node: node % 7 for node in G}, "team")

    def work():
        nm.fit(G, covariates="team", folds=2, n_jobs=1).top_k(10)

    work()  # A first call imports numba and compiles, which would count as well.
    tracemalloc.start()
    try:
        work()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < n * n * 4


def test_lbfgs_finds_the_minimum_of_a_badly_scaled_quadratic():
    rng = np.random.default_rng(0)
    root = (np.eye(30) + rng.normal(size=(30, 30)) / 15) * np.logspace(0, 2, 30)
    H, target = (root.T @ root).astype("f4"), rng.normal(size=30).astype("f4")

    def objective(x):
        return float((x - target) @ H @ (x - target) / 2), H @ (x - target)

    assert_allclose(
        minimize(objective, np.zeros(30, "f4"), np.diag(H).copy(), 1e-9), target, atol=1e-3
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: nm.LatentSpace(0), "dimension"),
        (lambda: nm.LatentSpace([]), "dimension"),
        (lambda: nm.LatentSpace(2, ridge=0), "ridge"),
        (lambda: nm.LatentSpace(2, ridge=np.nan), "ridge"),
        (lambda: nm.LatentSpace(2, form="cosine"), "'inner', 'distance', 'projection'"),
        (lambda: nm.LatentSpace(2, estimator="paper", ridge=2), "no ridge"),
        (lambda: nm.BlockModel(0), "blocks"),
    ],
)
def test_bad_candidates_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
