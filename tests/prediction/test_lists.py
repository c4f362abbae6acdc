import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_netma as nm
from tests.cases import cases, with_budget

from .test_ranking import SOCIAL, one_way, two_sided


@given(cases(), st.data())
def test_lists_are_the_best_allowed_partners_by_the_definition(case, data):
    model, G = nm.fit(case.layers, folds=2, dimensions=1, **case.options), case.layers[0]
    among, k = (
        data.draw(st.none() | st.sets(st.sampled_from(list(G)))),
        data.draw(st.integers(0, 4)),
    )
    P, allowed = model.probability_matrix(layer=0), set(G) if among is None else among
    unknown = {p for p in case.possible() if not G.has_edge(*p) or p in case.missing[0]}
    both_ways = unknown if case.directed else unknown | {(v, u) for u, v in unknown}
    lists = model.recommend(k, among=among, layer=0)
    assert list(lists) == list(G)
    for u, own in lists.items():
        options = [v for v in allowed if (u, v) in both_ways]
        assert own == model.top_k(k, node=u, among=among, layer=0)
        assert {(x, v) for x, v, _ in own} <= {(u, v) for v in options}
        assert [p for *_, p in own] == pytest.approx(sorted(P[u, options], reverse=True)[:k])
    for side in [case.side, set(G) - case.side] if case.side and allowed else ():
        allowed = allowed if allowed & side else allowed | side
    best = sorted((P[pair] for pair in unknown if set(pair) <= allowed), reverse=True)[:k]
    assert [p for *_, p in model.top_k(k, among=among, layer=0)] == pytest.approx(best)


@pytest.mark.slow
@pytest.mark.parametrize(
    "G",
    [
        SOCIAL,
        one_way(SOCIAL),
        two_sided(SOCIAL),
        [SOCIAL, nx.restricted_view(SOCIAL, [], list(SOCIAL.edges)[::9])],
    ],
    ids=["undirected", "directed", "bipartite", "layers"],
)
def test_the_search_finds_most_of_each_list_with_the_true_scores(G):
    model, layer = nm.fit(G, folds=2), int(isinstance(G, list))
    nodes, among = model.nodes[::4], model.nodes[::2]
    exact = [model.recommend(5, nodes, among=own, layer=layer) for own in (None, among)]
    best = {link[:2] for link in model.top_k(20, among=among, layer=layer)}
    model = with_budget(model, ranked_pairs=0, pool=2000)
    for own, lists in zip((None, among), exact, strict=True):
        found = [
            link
            for each in model.recommend(5, nodes, among=own, layer=layer).values()
            for link in each
        ]
        expected = {link[:2] for each in lists.values() for link in each}
        assert len(found) == len(expected)
        assert len(expected & {link[:2] for link in found}) > 0.9 * len(expected)
        assert [p for *_, p in found] == pytest.approx(model.probabilities(found, layer=layer))
        assert {v for _, v, _ in found} <= set(own or model.nodes)
    assert len(best & {link[:2] for link in model.top_k(20, among=among, layer=layer)}) >= 17


def test_nodes_keep_their_order_and_a_mistake_names_the_cure(model):
    assert list(model.recommend(1, iter(["Marius", "Javert", "Marius"]))) == ["Marius", "Javert"]
    with pytest.raises(nx.NodeNotFound, match="recommend"):
        model.top_k(1, node=["Marius", "Javert"])
    with pytest.raises(nx.NodeNotFound, match="updated"):
        model.recommend(1, ["Nobody"])
    with pytest.raises(TypeError, match="collection of nodes"):
        model.recommend(1, among="Marius")


def test_a_dense_graph_does_without_walks_and_still_finds_its_groups(budget):
    budget(walk_steps=0)
    G = nx.planted_partition_graph(6, 30, 0.7, 0.1, seed=0)
    model = nm.fit(G, candidates=[nm.Neighborhood()], folds=2)
    assert not any("share" in words for words in model.explain(0, 1).reasons)
    assert (
        np.mean([u // 30 == v // 30 for own in model.recommend(3).values() for u, v, _ in own])
        > 0.95
    )
