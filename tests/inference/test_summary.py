import networkx as nx
import numpy as np
import pytest

import nx_netma as nm
from nx_netma.inference.coefficients import effects_of
from nx_netma.inputs import read_for_fit
from nx_netma.specification import Specification
from tests.planted import with_effect

CHEAP = {"dimensions": [1], "folds": 2}


@pytest.mark.parametrize(
    ("how", "beta"),
    [("same", 1), ("difference", -0.7), ("sum", 0.5), ("sender", 0.5), ("mutual", 0)],
)
def test_an_interval_holds_the_true_effect_and_is_narrow(budget, how, beta):
    budget(sampled_terms=1e7)
    G, covariates = with_effect(how, beta, 100, seed=1)
    model = nm.fit(G, covariates=covariates, **CHEAP)
    effect = model.summary().coefficients["x"]
    assert effect["low"] < beta < effect["high"] < effect["low"] + 0.7
    assert model.coefficients == {"x": effect["estimate"]}


def test_a_sample_of_the_pairs_gives_about_the_same_estimate(budget):
    G, covariates = with_effect("same", 1, 200, seed=0)
    found = []
    for terms in (3e7, 4e6):
        budget(sampled_terms=terms)
        found.append(nm.fit(G, covariates=covariates, **CHEAP).summary().coefficients["x"])
    assert found[1]["low"] < found[0]["estimate"] < found[1]["high"]
    assert found[1]["standard_error"] > found[0]["standard_error"]


def test_what_cannot_be_told_gets_no_false_precision_and_survives_saving(tmp_path):
    G, rng = nx.karate_club_graph(), np.random.default_rng(0)
    for own in G.nodes.values():
        own.update(coin=int(rng.integers(2)), twin=own["club"], planet="Earth")
    model = nm.fit(G, covariates=["coin", "club", "twin", "planet"], **CHEAP)
    model.save(tmp_path / "before")
    summary = model.summary()
    model.save(tmp_path / "after")
    assert summary.coefficients["coin"]["low"] < 0 < summary.coefficients["coin"]["high"]
    assert list(summary.to_frame()["standard_error"][1:]) == [np.inf] * 3
    assert "'twin' cannot be told from the other covariates" in str(summary)
    assert [str(nm.load(tmp_path / own).summary()) for own in ("before", "after")] == [
        str(summary)
    ] * 2


def test_the_scores_agree_with_evaluate_and_a_random_graph_is_called_random(model, miserables):
    scores, tested = model.summary().scores, nm.evaluate(miserables, holdout=0.2, repeats=3).scores
    assert scores["auroc"] == pytest.approx(tested["netma"]["auroc"].mean(), abs=0.03)
    assert scores["expected_over_found"] == pytest.approx(1, abs=0.1)
    assert "nothing to predict" not in " ".join(str(model.summary()).split())
    G = nx.gnp_random_graph(60, 0.15, seed=0)
    assert "nothing to predict" in " ".join(str(nm.fit(G).summary()).split())
    assert nm.evaluate(G, repeats=3).scores["netma"]["recall_at_10"].mean() < 0.4


def test_a_sample_of_the_pairs_does_not_inflate_the_effect(budget):
    budget(sampled_terms=1.2e7)
    estimates = []
    for seed in range(5):
        G, covariates = with_effect("same", 1, 700, seed, degree=20)
        network = read_for_fit(G, covariates=covariates).network
        estimates.append(effects_of(network, Specification.of(network)).estimates)
    assert np.mean(estimates) == pytest.approx(1, abs=0.05)
