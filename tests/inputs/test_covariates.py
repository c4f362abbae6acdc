import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose

import nx_netma as nm
from nx_netma.inputs import read_for_fit
from tests.cases import ends


@pytest.fixture(scope="module")
def planted():
    rng = np.random.default_rng(0)
    team, age, X = (
        rng.integers(3, size=300),
        rng.normal(40, 10, 300),
        np.triu(rng.random((300, 300)), 1),
    )
    offset = 1.5 * (X + X.T) + 1.0 * (team[:, None] == team) - 0.08 * abs(age[:, None] - age) - 1
    layers, _ = nm.latent_space_graph(300, [2, 1], offset=offset, seed=0)
    for node in range(300):
        layers[0].nodes[node].update(team="abc"[team[node]], age=age[node])
    return layers, {"x": X + X.T, "team": "same", "age": "difference"}


@pytest.mark.parametrize("estimator", ["paper", "ridge"])
@pytest.mark.parametrize("count", [1, 2])
def test_planted_coefficients_are_recovered(budget, planted, estimator, count):
    budget(sampled_terms=count * 4e7)
    layers, covariates = planted
    model = nm.fit(
        layers[:count], covariates=covariates, dimensions=[2], folds=2, estimator=estimator
    )
    assert model.coefficients == pytest.approx({"x": 1.5, "team": 1.0, "age": -0.08}, rel=0.12)


@pytest.mark.parametrize("options", [{}, {"estimator": "paper", "dimensions": 2}])
def test_units_change_the_coefficient_and_nothing_else(options):
    models = []
    for unit in (1, 1e9):
        G, X = nx.karate_club_graph(), np.add.outer(np.arange(34), np.arange(34)) % 5
        nx.set_node_attributes(G, {node: unit * (node + 1000) for node in G}, "pay")
        models.append(nm.fit(G, covariates={"pay": "difference", "x": unit * X}, **options))
    small, large = models
    assert_allclose(small.probability_matrix(), large.probability_matrix(), atol=1e-5)
    assert {name: 1e9 * beta for name, beta in large.coefficients.items()} == pytest.approx(
        small.coefficients, rel=1e-3
    )


def test_words_equal_their_matrices(planted):
    G = planted[0][0]
    team, age = (np.array([value for _, value in G.nodes(data=name)]) for name in ("team", "age"))
    pairs = ends(np.argwhere(np.triu(np.ones((300, 300)), 1)))
    covariates = read_for_fit(G, covariates={"team": "same", "age": "difference"})[1].covariates
    for values, scale, X in zip(
        covariates.values_at(*pairs),
        covariates.units,
        [team[:, None] == team, abs(age[:, None] - age)],
        strict=True,
    ):
        assert_allclose(values * scale, X[pairs] - X[pairs].mean(), atol=1e-4)


def test_the_neighborhood_model_uses_covariates():
    G = nx.planted_partition_graph(20, 15, 0.12, 0.002, seed=0)
    without, given = (
        nm.evaluate(
            G, candidates=[nm.Neighborhood()], covariates=names, holdout=0.2, repeats=1, folds=2
        ).scores["netma"]
        for names in (None, ["block"])
    )
    assert given["auroc"] > without["auroc"] + 0.1


def test_a_node_without_the_attribute_is_neutral_with_one_warning():
    G = nx.karate_club_graph()
    del G.nodes[0]["club"]
    G.nodes[1]["club"], G.nodes[2]["club"] = None, np.nan
    with pytest.warns(UserWarning, match="3 of 34 nodes lack the attribute 'club'") as caught:
        model = nm.fit(G, covariates="club")
    assert [warning.filename for warning in caught] == [__file__]
    assert not model._fitted.network.covariates.values_at(*ends([(0, 5), (1, 2), (2, 33)])).any()


@pytest.mark.parametrize(
    ("how", "message"),
    [
        (np.triu(np.ones((34, 34))), "symmetric"),
        (np.full((34, 34), np.inf), "not finite"),
        (np.ones((3, 3)), r"shape \(34, 34\)"),
        ("ratio", "'same', 'difference', 'sum', 'sender', 'receiver' or a matrix"),
        ("difference", "needs numbers"),
    ],
)
def test_a_bad_covariate_is_named(no_fitting, how, message):
    with pytest.raises(ValueError, match=f"'club'.*{message}"):
        nm.fit(nx.karate_club_graph(), covariates={"club": how})


def test_an_attribute_that_no_node_has_is_refused(no_fitting):
    with pytest.raises(ValueError, match="no node has the attribute 'age'"):
        nm.fit(nx.karate_club_graph(), covariates="age")
