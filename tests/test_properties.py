"""What holds for every network, with any candidates."""

import copy
import os
import pickle
import random
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from threadpoolctl import threadpool_info

import nx_netma as nm

from .cases import ALL_KINDS, Case, cases, matrices

CHOICES = st.sampled_from([{}, {"candidates": ALL_KINDS, "weighting": "equal"}])


def fitted(case, n_jobs=1, **options):
    model = nm.fit(case.layers, folds=2, n_jobs=n_jobs, **case.options, **options)
    return matrices(model, len(case.layers))


@given(cases(), CHOICES)
def test_probabilities_are_probabilities(case, choice):
    P = fitted(case, **choice)
    assert ((P >= 0) & (P <= 1)).all()
    allowed = np.zeros(P.shape[1:], bool)
    allowed[tuple(np.transpose(case.possible()))] = True
    if not case.directed:
        assert_array_equal(P, P.transpose(0, 2, 1))
        allowed |= allowed.T
    assert not P[:, ~allowed].any()
    assert P[:, allowed].all()


@given(cases(plain=True))
def test_the_papers_probabilities_are_probabilities(case):
    P = fitted(case, estimator="paper")
    assert ((P >= 0) & (P <= 1)).all()
    assert_array_equal(P, P.transpose(0, 2, 1))
    assert not P.diagonal(axis1=1, axis2=2).any()


def with_missing_pairs_flipped(case):
    layers = [G.copy() for G in case.layers]
    for G, pairs in zip(layers, case.missing.values(), strict=True):
        for pair in pairs:
            (G.remove_edge if G.has_edge(*pair) else G.add_edge)(*pair)
    return Case(layers, case.missing, case.side, case.covariates)


@given(cases(), CHOICES)
def test_missing_pairs_cannot_influence_the_fit(case, choice):
    assert_array_equal(fitted(case, **choice), fitted(with_missing_pairs_flipped(case), **choice))


@given(cases(plain=True))
def test_missing_pairs_cannot_influence_the_papers_fit(case):
    flipped = with_missing_pairs_flipped(case)
    assert_array_equal(fitted(case, estimator="paper"), fitted(flipped, estimator="paper"))


@given(cases(), CHOICES)
def test_neither_names_nor_n_jobs_change_a_number(case, choice):
    name = {node: (-node, "x") if node % 2 else str(99 - node) for node in case.layers[0]}
    renamed = Case(
        [nx.relabel_nodes(G, name) for G in case.layers],
        {t: [(name[u], name[v]) for u, v in pairs] for t, pairs in case.missing.items()},
        case.side and {name[node] for node in case.side},
        case.covariates,
    )
    assert_array_equal(fitted(case, n_jobs=1, **choice), fitted(renamed, n_jobs=3, **choice))


@pytest.mark.slow
@given(cases(), CHOICES)
def test_a_model_survives_saving_pickling_and_copying(tmp_path_factory, case, choice):
    model, count = nm.fit(case.layers, folds=2, **case.options, **choice), len(case.layers)
    path = tmp_path_factory.mktemp("saved") / "model.netma"
    model.save(path)
    for twin in (nm.load(path), pickle.loads(pickle.dumps(model)), copy.deepcopy(model)):
        assert_array_equal(matrices(twin, count), matrices(model, count))
        assert (twin.weights, twin.cv_loss) == (model.weights, model.cv_loss)
        assert (twin.coefficients, str(twin)) == (model.coefficients, str(model))
        assert twin.reweight("netma").weights == model.reweight("netma").weights


@given(cases())
def test_every_way_to_ask_gives_the_same_answer(case):
    model, layer = nm.fit(case.layers, folds=2, **case.options), len(case.layers) - 1
    G, P = case.layers[layer], model.probability_matrix(layer=layer)
    unknown = [p for p in case.possible() if not G.has_edge(*p) or p in case.missing[layer]]
    triples = list(model.predict(layer=layer))
    orient = tuple if case.directed else sorted
    assert sorted(tuple(orient((u, v))) for u, v, _ in triples) == unknown
    assert_allclose([p for _, _, p in triples], [P[u, v] for u, v, _ in triples], rtol=1e-6)
    assert model.top_k(10**6, layer=layer) == sorted(triples, key=lambda triple: -triple[2])
    assert model.top_k(3, layer=layer) == model.top_k(10**6, layer=layer)[:3]
    partners = {v for u, v in unknown if u == 1} | {
        u for u, v in unknown if v == 1 and not case.directed
    }
    own = model.top_k(10**6, node=1, layer=layer)
    assert {(u, v) for u, v, _ in own} == {(1, v) for v in partners}
    assert_allclose([p for _, _, p in own], sorted(P[1, list(partners)], reverse=True), rtol=1e-6)


def test_a_fit_changes_no_global_state_and_prints_nothing(miserables, capfd):
    def state():
        blas = [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]
        return random.getstate(), pickle.dumps(np.random.get_state()), np.geterr(), set(blas)  # noqa: NPY002

    before = state()
    nm.fit(miserables, candidates=ALL_KINDS, seed=None)
    assert state() == before
    assert capfd.readouterr() == ("", "")


@pytest.mark.slow
def test_the_hash_seed_changes_no_number():
    code = (
        "import networkx as nx, nx_netma as nm; G = nx.davis_southern_women_graph();"
        "print(nm.fit(G, bipartite=set(G.graph['top'])).top_k(5))"
    )
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": s}
        )
        for s in "12"
    )
    assert first == second


@pytest.mark.parametrize("seed", [np.int64, np.random.default_rng, np.random.RandomState])
def test_a_seed_decides_the_result(miserables, seed):
    first, same, other = (nm.fit(miserables, dimensions=2, seed=seed(s)).cv_loss for s in (1, 1, 2))
    assert first == same != other
