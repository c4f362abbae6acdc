import networkx as nx
import pytest

import nx_netma as nm
from nx_netma.prediction import ranking
from tests.cases import with_budget

SOCIAL = nx.powerlaw_cluster_graph(1200, 4, 0.6, seed=0)


def one_way(G):
    return nx.DiGraph(edge for at, edge in enumerate(G.to_directed().edges) if at % 5)


def two_sided(G):
    H = nx.Graph((u, f"{v}'") for u, v in G.to_directed().edges if u + v < 900)
    nx.set_node_attributes(H, {node: isinstance(node, str) for node in H}, "bipartite")
    return H


@pytest.mark.slow
@pytest.mark.parametrize(
    ("G", "options"),
    [
        (SOCIAL, {}),
        (SOCIAL, {"dimensions": [4]}),
        (one_way(SOCIAL), {}),
        (two_sided(SOCIAL), {}),
        ([SOCIAL, nx.restricted_view(SOCIAL, [], list(SOCIAL.edges)[::9])], {}),
    ],
)
def test_the_search_finds_most_of_the_best_pairs_with_their_true_scores(monkeypatch, G, options):
    model, layer = nm.fit(G, folds=2, **options), int(isinstance(G, list))
    exact = {(u, v) for u, v, _ in model.top_k(100, layer=layer)}
    monkeypatch.setattr(ranking.PairSpace, "blocks", lambda *_: pytest.fail("all were scored"))
    found = with_budget(model, ranked_pairs=120_000, pool=100).top_k(100, layer=layer)
    assert len(exact & {(u, v) for u, v, _ in found}) >= 90
    scores = [p for *_, p in found]
    assert (
        scores
        == sorted(scores, reverse=True)
        == pytest.approx(model.probabilities(found, layer=layer))
    )


def test_predict_is_lazy_on_a_graph_with_too_many_pairs_to_list():
    model = nm.fit(nx.star_graph(100_000), candidates=[nm.Neighborhood()], folds=2)
    assert next(model.predict())[:2] == (1, 2)
    assert len(model.top_k(5)) == 5
