import networkx as nx
import numpy as np

from nx_netma.search.proposals import Ordering

from .small_requests import graph_of, partners_by_node, request_for

AGES = [50, 10, 80, 30, 60, 20, 70, 40, np.nan]
"""From the youngest, the nodes are 1, 5, 3, 7, 0, 4, 6, 2. The age of node 8 is unknown."""

NO_LINKS = nx.empty_graph(len(AGES))


def ordering_by(keys, request):
    return Ordering(request.query, request.kind, lambda network, place: np.array(keys, float), 0)


def test_equal_keys_are_proposed_with_the_busiest_first():
    teams = [1, 1, 1, 1, 1, 2, 2, 3]
    # In team 1, node 3 has three links, node 1 has two, and the others have none.
    G = graph_of(8, [(3, 5), (3, 6), (3, 7), (1, 5), (1, 6)])
    request = request_for(G, [0, 7])
    # The window has 1 place for the proposal and 1 in case it holds the node itself.
    answer = ordering_by(teams, request).equal(request, usual=1)
    assert partners_by_node(request, answer) == {0: {3, 1}, 7: {7}}


def test_near_keys_lie_on_both_sides_and_a_window_stays_whole_at_the_ends():
    request = request_for(NO_LINKS, [0, 1, 2])
    answer = ordering_by(AGES, request).near(request, usual=2)
    assert partners_by_node(request, answer) == {
        0: {7, 0, 4},  # 40, 50, 60
        1: {1, 5, 3},  # 10, 20, 30
        2: {4, 6, 2},  # 60, 70, 80
    }


def test_links_widen_a_window_to_at_most_twice_its_size():
    G = graph_of(len(AGES), [(0, 7), (0, 4), (0, 1), (0, 2)])
    request = request_for(G, [0])
    # The node and its four links could waste 5 places, but the 2 proposals get only 2 more.
    answer = ordering_by(AGES, request).near(request, usual=2)
    assert partners_by_node(request, answer) == {0: {3, 7, 0, 4}}  # 30, 40, 50, 60


def test_a_node_without_a_key_is_neither_near_nor_equal_to_any():
    request = request_for(NO_LINKS, [8])
    ordering = ordering_by(AGES, request)
    assert partners_by_node(request, ordering.near(request, usual=2)) == {8: set()}
    assert partners_by_node(request, ordering.equal(request, usual=2)) == {8: set()}


def test_the_extremes_are_the_least_and_the_greatest_allowed_keys():
    request = request_for(NO_LINKS, [0, 8], forbidden=[1])
    answer = ordering_by(AGES, request).extreme(request, usual=2)
    extremes = {5, 3, 6, 2}  # 20, 30, 70, 80
    assert partners_by_node(request, answer) == {0: extremes, 8: extremes}
