from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logit

import nx_netma as nm
from tests.cases import ALL_KINDS, Fixed, rich_cases


@given(rich_cases(), st.sampled_from([{}, {"candidates": ALL_KINDS, "weighting": "equal"}]))
def test_reasons_add_up_from_one_baseline_and_paths_are_paths(rich, choice):
    case, options = rich
    model, layer = nm.fit(case.layers, **options, **choice), len(case.layers) - 1
    union = nx.empty_graph(case.layers[0])
    for t, G in enumerate(case.layers):
        union.add_edges_from(pair for pair in case.observed(t) if G.has_edge(*pair))
    baselines = []
    for u, v in case.possible()[::7]:
        why = model.explain(u, v, layer=layer)
        assert why.probability == pytest.approx(model.probabilities([(u, v)], layer=layer)[0])
        total = why.baseline + sum(why.reasons.values())
        assert total == pytest.approx(logit(np.clip(why.probability, 1e-12, 1 - 1e-12)), abs=1e-3)
        assert list(why.reasons.values()) == sorted(why.reasons.values(), key=abs, reverse=True)
        rest = nx.restricted_view(union, [], [(u, v)])
        assert bool(why.paths) == nx.has_path(rest, u, v)
        for path in why.paths:
            assert (path[0], path[-1]) == (u, v)
            assert nx.is_simple_path(rest, path)
        baselines.append(why.baseline)
    # The baseline is whatever the reasons leave, so only its being constant proves them complete.
    if "time" not in options:
        assert np.ptp(baselines) < 2e-3


def test_reasons_are_in_the_users_words(model, miserables):
    why = model.explain("Eponine", "Gavroche")
    common = set(nx.common_neighbors(miserables, "Eponine", "Gavroche"))
    [words] = [
        words for words in why.reasons if words.startswith(f"share {len(common)} neighbors: ")
    ]
    assert set(words.split(": ")[1].split(", ")) - {"…"} <= common
    assert (
        sum(why.reasons.values())
        > 3
        > 0
        > sum(model.explain("Napoleon", "Jondrette").reasons.values())
    )
    assert str(why).startswith("Eponine and Gavroche: probability 0.")
    assert len(str(why).splitlines()) <= 10


def test_the_planted_cause_is_the_first_reason():
    G = nx.planted_partition_graph(40, 6, 0.25, 0.001, seed=0)
    u, v = next((u, v) for u, v in nx.non_edges(G) if u // 6 == v // 6 and not nx.has_path(G, u, v))
    assert next(iter(nm.fit(G, covariates="block").explain(u, v).reasons)) == "have the same block"


def test_a_far_pair_gets_its_shortest_paths_and_a_users_candidate_is_named():
    P = np.full((8, 8), 0.1)
    P[0, 4] = 0.9
    why = nm.fit(nx.cycle_graph(8), candidates=[Fixed("Mine", P)]).explain(0, 4)
    assert sorted(why.paths) == [[0, 1, 2, 3, 4], [0, 7, 6, 5, 4]]
    assert list(why.reasons) == ["what the candidate Mine says"]


@pytest.mark.slow
def test_the_first_path_matters_more_than_a_random_one():
    G, wins = nx.powerlaw_cluster_graph(150, 6, 0.8, seed=0), []
    model = nm.fit(G, folds=2)
    for u, v, _ in model.top_k(20):
        paths = model.explain(u, v).paths
        others = [[u, z, v] for z in nx.common_neighbors(G, u, v) if z not in paths[0]]
        first, *rest = (
            model.updated(nx.restricted_view(G, [], list(pairwise(path)))).probabilities([(u, v)])
            for path in (paths[0], *others)
        )
        wins.append(np.mean(first < rest))
    assert np.mean(wins) > 0.7


def test_a_pair_that_cannot_be_linked_is_refused(model):
    with pytest.raises(ValueError, match="same node"):
        model.explain("Javert", "Javert")
    with pytest.raises(ValueError, match="same side"):
        nm.fit(nx.davis_southern_women_graph(), dimensions=1).explain("E1", "E2")
