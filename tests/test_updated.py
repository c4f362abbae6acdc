from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import nx_netma as nm

from .cases import ALL_KINDS, Fixed, log, matrices, rich_cases

CHOICES = st.sampled_from([{}, {"candidates": ALL_KINDS, "weighting": "equal"}])


@pytest.mark.slow
@given(rich_cases(), CHOICES)
def test_saving_and_updating_to_the_same_graph_in_another_order_change_nothing(
    tmp_path_factory, rich, choice
):
    case, options = rich
    model, count = nm.fit(case.layers, **options, **choice), len(case.layers)
    model.save(path := tmp_path_factory.mktemp("saved") / "model")
    loaded, expected = nm.load(path), matrices(model, count)
    assert_array_equal(matrices(loaded, count), expected)
    assert_allclose(matrices(loaded.updated(case.layers), count), expected, atol=1e-4)
    backward = [nx.compose(nx.empty_graph(list(G)[::-1], type(G)), G) for G in case.layers]
    assert loaded.updated(backward).nodes == model.nodes[::-1]


@pytest.mark.slow
@given(rich_cases(min_nodes=6), CHOICES)
@pytest.mark.filterwarnings("ignore:.*lack the attribute")
def test_nodes_may_come_and_go_and_the_old_model_stays(rich, choice):
    case, options = rich
    model, count = nm.fit(case.layers, **options, **choice), len(case.layers)
    before, grown = matrices(model, count), [G.copy() for G in case.layers]
    for G in grown:
        G.add_edge("new", 1, t=[70], w=[2], sum=2)
        G.remove_node(3)
    P = matrices(new := model.updated(grown), count)
    assert new.nodes == list(grown[0])
    assert ((P >= 0) & (P <= 1)).all()
    assert_array_equal(matrices(model, count), before)


@pytest.mark.parametrize(
    "candidate",
    [
        nm.LatentSpace(3),
        nm.LatentSpace(3, form="distance"),
        nm.BlockModel(3),
        nm.USVT(),
        nm.Neighborhood(),
    ],
)
def test_each_candidate_places_a_new_node_by_its_links(candidate):
    rng, blocks = np.random.default_rng(0), np.arange(180) // 60
    activity = np.append([0.35, 1.55], rng.uniform(0.3, 1.55, 178))
    truth = np.outer(activity, activity) * np.where(blocks[:, None] == blocks, 0.4, 0.02)
    G = nx.from_numpy_array(np.triu(rng.random(truth.shape) < truth, 1))
    model = nm.fit(G.subgraph(range(2, 180)), candidates=[candidate], folds=2).updated(G)
    quiet, busy = model.probability_matrix(range(180))[:2]
    assert G.degree[1] > 2.5 * G.degree[0]
    for P, node, preference in [(quiet, 0, 3), (busy, 1, 4)]:
        assert P[2:60].mean() > preference * P[60:].mean()
        assert P.sum() == pytest.approx(G.degree[node], rel=0.3)


def test_sides_covariates_and_missing_pairs_carry_over():
    G = nx.Graph(nx.davis_southern_women_graph().edges)
    women, events = ([node for node in G if (" " in node) == own] for own in (True, False))
    nx.set_node_attributes(G, {node: len(node) % 2 for node in G}, "team")
    model = nm.fit(G, bipartite=women, covariates="team", missing=[(women[0], "E1")])
    H = nx.compose(nx.Graph([("E99", women[1]), ("Newcomer", "E99")]), G)
    H.add_nodes_from(["E99", "Newcomer"], team=0)
    new = model.updated(H)
    assert {v for _, v, _ in new.top_k(99, node="Newcomer")} == set(events)
    assert "E1" in [v for _, v, _ in new.top_k(99, node=women[0])]
    assert new.coefficients == model.coefficients


def test_new_events_move_the_forecast():
    G = log(n=30, count=1200)
    model, (u, v) = nm.fit(G, time="t"), sorted(set(G) - G.graph["busy"])[:2]
    G.add_edges_from([(u, v, {"t": 400 + step}) for step in range(30)])
    assert model.updated(G).probabilities([(u, v)]) > 2 * model.probabilities([(u, v)])


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parent.glob("storage/version_1/*.netma")), ids=lambda p: p.stem
)
def test_a_model_of_format_1_can_be_updated_explained_and_asked_for_lists(path):
    model = nm.load(path)
    network = model._fitted.network
    kind = nx.DiGraph if network.directed else nx.Graph
    layers = [
        nx.relabel_nodes(kind(links), dict(enumerate(model.nodes))) for links in network.layers
    ]
    [(u, v, p)] = model.top_k(1, layer=0)
    assert model.updated(layers).probabilities([(u, v)], layer=0) == pytest.approx(p, abs=0.02)
    assert model.explain(u, v, layer=0).probability == pytest.approx(p)
    assert model.recommend(3, layer=0)[u] == model.top_k(3, node=u, layer=0)


@pytest.mark.parametrize(
    ("G", "options", "message"),
    [
        (nx.DiGraph([("Javert", "Marius")]), {}, "must be undirected"),
        ([nx.Graph([("Javert", "Marius")])] * 2, {}, "1 layer"),
        (nx.path_graph(3), {}, "no node of the model"),
        (nx.Graph([("Javert", "Marius")]), {"features": np.eye(2)}, "not fitted with the features"),
        (nx.Graph([("Javert", "Marius")]), {"covariates": {"x": np.eye(2)}}, "not fitted with"),
        (nx.Graph([("Javert", "Marius")]), {"bipartite": ["Javert"]}, "fit again"),
    ],
)
def test_another_kind_of_graph_is_refused(model, G, options, message):
    with pytest.raises(ValueError, match=message):
        model.updated(G, **options)


def test_a_users_own_candidate_cannot_be_updated():
    model = nm.fit(nx.path_graph(4), candidates=[Fixed("Mine", np.zeros((4, 4)))])
    with pytest.raises(ValueError, match="'Mine' cannot be updated"):
        model.updated(nx.path_graph(5))


def test_a_newcomer_expects_its_degree_where_the_papers_scale_makes_some_pairs_certain():
    G = nx.les_miserables_graph()
    rng = np.random.default_rng(0)
    missing = [pair for pair in combinations(G, 2) if rng.random() < 0.6]
    paper = nm.LatentSpace(2, estimator="paper", form="distance")
    model = nm.fit(G, missing=missing, candidates=[paper], folds=2)
    for partner in list(G)[::4]:
        newer = model.updated(nx.Graph([("new", partner)]), append=True)
        expected_degree = newer.probabilities([("new", node) for node in G]).sum()
        assert expected_degree == pytest.approx(1, abs=1e-3)
