import networkx as nx
import numpy as np
import pytest

from nx_netma.search.proposals import indices_of_largest, propose_largest

from .small_requests import graph_of, partners_by_node, request_for

PATH = nx.path_graph(5)


def test_the_width_scales_the_number_of_proposals():
    assert request_for(PATH, [0], width=2).count(45) == 90
    assert request_for(PATH, [0], width=0.016).count(45) == 1  # 0.72
    assert request_for(PATH, [0], width=0.016).count(20) == 0  # 0.32


@pytest.mark.parametrize(("width", "size"), [(1e-9, 1), (0.1, 500), (1, 5000), (4, 5000)])
def test_the_pool_shrinks_with_a_narrow_search_but_never_exceeds_the_budget(width, size):
    assert request_for(PATH, [0], width=width).pool_size == size


def test_partners_are_allowed_and_on_the_other_side():
    request = request_for(PATH, [0], forbidden=[3], bipartite=[0, 2, 4])
    assert np.flatnonzero(request.allowed).tolist() == [1]


def test_an_incoming_query_reads_the_arcs_backward():
    G = graph_of(3, [(0, 1), (0, 2), (1, 2)], nx.DiGraph)
    outgoing = request_for(G, [1])
    incoming = request_for(G, [1], incoming=True)
    assert outgoing.barred.indices.tolist() == [2]
    assert incoming.barred.indices.tolist() == [0]
    # A partner receives the arc of an outgoing query, and sends that of an incoming one.
    assert outgoing.query.degrees.tolist() == [0, 1, 2]
    assert incoming.query.degrees.tolist() == [2, 1, 0]


@pytest.mark.parametrize(
    ("known", "expected"), [(False, {0: {3}, 4: {1}}), (True, {0: {1}, 4: {3}})]
)
def test_the_best_partners_are_unlinked_unless_known_links_count(known, expected):
    request = request_for(PATH, [0, 4], known=known)
    # Each end of the path 0 – 1 – 2 – 3 – 4 gives its own neighbor the best score.
    partners = np.array([3, 1, 2])
    scores = np.array([[5, 9, 1], [9, 5, 1]])
    answer = request.propose_best(lambda: scores, partners, usual=1)
    assert partners_by_node(request, answer) == expected


def test_nothing_is_scored_where_nothing_is_to_be_proposed():
    request = request_for(PATH, [0], width=0.1)
    answer = request.propose_best(
        lambda: pytest.fail("scored"), np.array([2, 3]), usual=4
    )  # 0.4 is none.
    assert partners_by_node(request, answer) == {0: set()}


@pytest.mark.parametrize(("count", "expected"), [(0, []), (2, [0, 3]), (9, [0, 2, 3])])
def test_the_largest_values_are_among_the_allowed(count, expected):
    values = np.array([4.0, 9.0, 1.0, 6.0])
    allowed = np.array([True, False, True, True])
    assert sorted(indices_of_largest(values, allowed, count)) == expected


def test_a_node_that_has_the_busiest_partner_gets_the_next():
    # Node 0 has four links and node 1 has three. No other has more than two.
    G = graph_of(8, [(0, 2), (0, 3), (0, 4), (0, 5), (1, 4), (1, 5), (1, 6)])
    request = request_for(G, [2, 7])
    answer = propose_largest(request, lambda query: query.degrees, usual=1)
    assert partners_by_node(request, answer) == {2: {1}, 7: {0}}
