from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_netma as nm
from nx_netma.averaging.folds import split
from nx_netma.inputs import read_for_fit
from nx_netma.options import prepare
from nx_netma.specification import Specification
from tests.cases import Fixed, Spy, cases


@given(cases(), st.integers(2, 6))
def test_folds_partition_the_observed_pairs_and_hide_exactly_their_own(case, folds):
    spy = Spy()
    nm.fit(case.layers, candidates=[spy], folds=folds, n_jobs=1, **case.options)
    orient = tuple if case.directed else sorted
    held = [{(t, *orient((u, v))) for t, u, v in asked} for _, asked in spy.fits]
    observed = {(t, *pair) for t in range(len(case.layers)) for pair in case.observed(t)}
    assert len(spy.fits) == folds + 1
    assert sum(len(asked) for _, asked in spy.fits) == len(observed)
    assert set().union(*held) == observed
    links = {(t, u, v) for t, u, v in observed if case.layers[t].has_edge(u, v)}
    for (network, _), own in zip(spy.fits, held, strict=True):
        seen = {
            (t, *orient(pair))
            for t, layer in enumerate(network.layers)
            for pair in zip(*layer.nonzero(), strict=True)
        }
        assert seen == links - own


def test_folds_are_near_equal_and_the_observed_share_follows(miserables):
    spy = Spy()
    nm.fit(miserables, candidates=[spy], n_jobs=1)
    assert [len(asked) for _, asked in spy.fits[1:]] == pytest.approx([77 * 76 / 10] * 5, rel=0.03)
    assert [network.observed_share[0] for network, _ in spy.fits] == pytest.approx([1] + [0.8] * 5)


@pytest.mark.parametrize(
    ("options", "shared"),
    [
        ({"dimensions": 1}, True),
        ({"missing": [(0, 1)]}, True),
        ({"missing": {0: [(0, 1)]}, "dimensions": 1}, False),
        ({}, False),
    ],
)
def test_folds_are_shared_when_the_task_is(options, shared):
    job = prepare([nx.path_graph(9), nx.cycle_graph(9)], options)
    for fold in split(
        job.network, job.plan.spec, 3, 3, shared=job.plan.shared_folds, exhaustive=True, rng=job.rng
    ).folds:
        assert len(Counter(fold.masks)) == (1 if shared else 2)


@pytest.mark.slow
def test_the_default_set_uses_fewer_folds_where_links_are_ample(budget):
    G = nx.powerlaw_cluster_graph(1000, 6, 0.5, seed=0)
    few_folds = nm.fit(G).cv_loss
    assert prepare(G, {}).plan.used_folds < 5
    assert prepare(G, {"dimensions": 2}).plan.used_folds == 5
    budget(held_out_links=G.number_of_edges())
    assert prepare(G, {}).plan.used_folds == 5
    every_fold = nm.fit(G).cv_loss
    assert every_fold != few_folds == pytest.approx(every_fold, rel=0.05)


def test_only_the_default_set_repeats_its_folds_on_a_small_graph():
    G = nx.karate_club_graph()
    assert prepare(G, {}).plan.used_folds > 5
    assert prepare(G, {"estimator": "paper"}).plan.used_folds == 5


def test_a_large_network_is_scored_on_a_sample_with_the_same_loss():
    G = nx.powerlaw_cluster_graph(1500, 4, 0.5, seed=0)
    A = nx.to_numpy_array(G)
    P = np.tanh(A @ A / 5)
    exact = np.mean((P - A)[np.triu_indices(1500, 1)] ** 2)
    assert nm.fit(G, candidates=[Fixed("P", P)]).cv_loss["P"] == pytest.approx(exact, rel=0.02)
    network = read_for_fit(G).network
    folds = split(
        network,
        Specification.of(network),
        5,
        5,
        shared=True,
        exhaustive=False,
        rng=np.random.default_rng(0),
    )
    assert sum(len(fold.held_out[0]) for fold in folds.folds) < 12 * G.number_of_edges()
