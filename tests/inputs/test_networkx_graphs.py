import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import nx_netma as nm
from tests.cases import matrices

pytestmark = pytest.mark.usefixtures("hasty")

KARATE = nx.freeze(nx.karate_club_graph())


def test_labels_come_back_as_given_and_are_never_positions():
    G = nx.Graph([(2, 0), (0, "2"), ((0, 1), 2), (1.5, 0)])
    model = nm.fit(G)
    assert model.nodes == [2, 0, "2", (0, 1), 1.5]
    assert model.probabilities(np.array([[2, 0]])) == model.probability_matrix()[0, 1]
    assert {frozenset((u, v)) for u, v, _ in model.predict()} == set(
        map(frozenset, nx.non_edges(G))
    )


def test_weights_loops_parallel_edges_and_views_change_nothing():
    plain = nx.empty_graph(34)
    plain.add_edges_from(KARATE.edges)
    busy = nx.MultiGraph(KARATE)
    busy.add_edges_from([(0, 0), (0, 1), (5, 5), (0, 2, {"weight": 0})])
    larger = nx.compose(KARATE, nx.Graph([(0, "extra")]))
    expected = nm.fit(plain).probability_matrix()
    for G in (KARATE, busy, nx.restricted_view(larger, ["extra"], [])):
        assert_array_equal(nm.fit(G).probability_matrix(), expected)


@pytest.mark.parametrize("options", [{}, {"estimator": "paper"}])
@pytest.mark.parametrize(
    "G",
    [
        *map(nx.empty_graph, (0, 1, 2, 20)),
        *map(nx.complete_graph, (2, 3, 20)),
        nx.star_graph(20),
        nx.path_graph(20),
        nx.balanced_tree(2, 4),
        nx.grid_2d_graph(4, 4),
        nx.disjoint_union_all([KARATE, nx.path_graph(2), nx.empty_graph(2)]),
    ],
    ids=str,
)
def test_extreme_graphs_get_about_their_own_density(G, options):
    model, n = nm.fit(G, **options), len(G)
    P = model.probability_matrix()
    assert P.shape == (n, n)
    assert np.isfinite(P).all()
    if n > 10:
        assert P.sum() / (n * (n - 1)) == pytest.approx(nx.density(G), abs=0.06)
    assert len(model.top_k(10**6)) == n * (n - 1) // 2 - G.number_of_edges()
    assert list(model.embedding()) == list(G)
    assert len(model.annotate(G, k=1)) == n


def test_layers_are_matched_by_label():
    first, second = nx.path_graph("abcde"), nx.Graph([("f", "c"), ("c", "a")])
    aligned = [nx.empty_graph("abcdef") for _ in range(3)]
    aligned[0].add_edges_from(first.edges)
    aligned[1].add_edges_from(second.edges)
    model = nm.fit((first, second, nx.Graph()))
    assert model.nodes == list("abcdef")
    assert_array_equal(matrices(model, 3), matrices(nm.fit(aligned), 3))


def test_sides_follow_the_attribute_unless_told_otherwise():
    G = nx.davis_southern_women_graph()
    women, events = G.graph["top"], G.graph["bottom"]
    model = nm.fit(G)
    assert {(u in women, v in events) for u, v, _ in model.predict()} == {(True, True)}
    assert not model.probability_matrix(women).any()
    assert nm.fit(G, bipartite=events).top_k(5) == model.top_k(5)
    assert nm.fit(G, bipartite=False).probability_matrix(women).any()
    assert nm.fit(nx.bipartite.projected_graph(G, women)).probability_matrix().any()


def test_a_link_within_a_side_is_named_unless_it_is_missing():
    G = nx.davis_southern_women_graph()
    G.add_edge("E1", "E2")
    with pytest.raises(ValueError, match=r"\('E1', 'E2'\) lies within one side"):
        nm.fit(G)
    assert nm.fit(G, missing=[("E2", "E1")]).top_k(3) == nm.fit(
        nx.davis_southern_women_graph(), missing=[]
    ).top_k(3)


@pytest.mark.parametrize(
    ("G", "error", "message"),
    [
        ([], ValueError, "G is empty"),
        ("edges.csv", FileNotFoundError, "edges.csv"),
        ([(0, 1), (1, 2)], TypeError, r"nx\.Graph\(edges\)"),
        (np.array([(0, 1), (1, 2), (2, 3)]), TypeError, r"nx\.Graph\(edges\)"),
        (None, TypeError, "NoneType"),
        (np.zeros((3, 4)), ValueError, "square"),
        (np.full((3, 3), "a"), TypeError, "real numbers"),
    ],
)
def test_other_things_are_refused_with_the_cure(no_fitting, G, error, message):
    with pytest.raises(error, match=message):
        nm.fit(G)
