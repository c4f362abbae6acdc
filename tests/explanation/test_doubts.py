import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import nx_netma as nm
from tests.cases import cases, log


def test_planted_false_links_come_first():
    G = nx.random_geometric_graph(200, 0.15, seed=0)
    drawn = np.random.default_rng(0).integers(200, size=(30, 2)).tolist()
    false = {frozenset(pair) for pair in drawn if len(set(pair)) == 2 and not G.has_edge(*pair)}
    G.add_edges_from(false)
    found = nm.fit(G).doubtful_links(len(false))
    assert len(false & {frozenset(link[:2]) for link in found}) >= 0.8 * len(false)


@settings(max_examples=10)
@given(cases(min_nodes=4))
def test_every_observed_link_is_listed_once_with_the_neighborhoods_probability(case):
    model = nm.fit(case.layers, folds=2, candidates=[nm.Neighborhood()], **case.options)
    found, orient = model.doubtful_links(10**6, layer=0), tuple if case.directed else sorted
    links = [pair for pair in case.observed(0) if case.layers[0].has_edge(*pair)]
    assert sorted(tuple(orient(link[:2])) for link in found) == links
    assert [p for *_, p in found] == pytest.approx(model.probabilities(found, layer=0))


@pytest.mark.parametrize(
    ("options", "message"), [({"dimensions": 1}, "Neighborhood"), ({"time": "t"}, "without time")]
)
def test_a_model_that_cannot_judge_says_why(options, message):
    with pytest.raises(ValueError, match=message):
        nm.fit(log(n=15, count=100), folds=2, **options).doubtful_links(3)
