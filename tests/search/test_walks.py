import networkx as nx
import pytest
from scipy.sparse import csr_array

from nx_netma.search.walks import WalkProposer, through_any_layer, through_own_layer

from .small_requests import graph_of, partners_by_node, request_for

PATH = nx.path_graph(7)

ONE_EACH = 1 / 40
"""The share at which both criteria of two steps propose one partner: 45/40 and 35/40 round to 1."""


def proposed(source, request):
    return partners_by_node(request, source(request))


def best_of_two_steps(G, node):
    """Return the favorite of the criterion for busy partners, and of the one for quiet partners."""
    walks = WalkProposer(csr_array(nx.to_scipy_sparse_array(G, dtype=float)))
    _, partners = walks.propose(request_for(G, [node]), ONE_EACH, three_steps=False)
    return partners.tolist()


def test_walks_propose_the_nodes_two_and_three_steps_away():
    request = request_for(PATH, [0, 3])
    assert proposed(through_any_layer, request) == {0: {2, 3}, 3: {0, 1, 5, 6}}


def test_a_forbidden_node_is_passed_through_but_not_proposed():
    assert proposed(through_any_layer, request_for(PATH, [0], forbidden=[2])) == {0: {3}}


def test_a_neighbor_is_proposed_only_if_known_links_count():
    # The walk 0 – 1 – 2 – 1 ends at a neighbor.
    assert proposed(through_any_layer, request_for(PATH, [0], known=True)) == {0: {1, 2, 3}}


def test_across_two_sides_only_three_steps_propose():
    request = request_for(PATH, [0], bipartite=[0, 2, 4, 6])
    assert proposed(through_any_layer, request) == {0: {3}}


@pytest.mark.parametrize(("node", "incoming", "partner"), [(0, False, 3), (3, True, 0)])
def test_with_directions_a_walk_goes_forward_and_back_in_turn(node, incoming, partner):
    # 0 and 2 both send to 1, and 2 also sends to 3. The chain 0 → 1 → 4 does not count.
    G = graph_of(5, [(0, 1), (2, 1), (2, 3), (1, 4)], nx.DiGraph)
    request = request_for(G, [node], incoming=incoming)
    assert proposed(through_own_layer, request) == {node: {partner}}


def test_only_walks_through_any_layer_leave_the_searched_one():
    layers = [graph_of(4, [(0, 1), (1, 2)]), graph_of(4, [(1, 3)])]
    request = request_for(layers, [0])
    assert proposed(through_own_layer, request) == {0: {2}}
    assert proposed(through_any_layer, request) == {0: {2, 3}}


def test_a_quiet_common_neighbor_counts_for_more():
    # Node 1 has two links and passes 1/2 on to node 3. Node 2 has three and passes on 1/3.
    G = graph_of(6, [(0, 1), (0, 2), (1, 3), (2, 4), (2, 5)])
    assert best_of_two_steps(G, 0) == [3, 3]


def test_one_criterion_favors_busy_partners_and_the_other_quiet_ones():
    # Nodes 2 and 3 both get a mass of 1/3, and have the degrees 1 and 3.
    # 3^0.15 = 1.18 is more than 1, and 3^−0.4 = 0.64 is less.
    G = graph_of(6, [(0, 1), (1, 2), (1, 3), (3, 4), (3, 5)])
    assert best_of_two_steps(G, 0) == [3, 2]


def test_a_walk_favors_links_with_large_values():
    # Node 1 has the strength 1 + 1 + 4 = 6, so node 2 gets 1/6 and node 3 gets 4/6.
    G = graph_of(4, [(0, 1), (1, 2), (1, 3, {"weight": 4})])
    assert best_of_two_steps(G, 0) == [3, 3]


def test_a_walk_follows_only_the_300_busiest_links_of_a_hub():
    # The hub 0 has the neighbors 1 to 400. Those from 101 up are busier, by a link to node 401.
    G = nx.star_graph(400)
    G.add_edges_from((neighbor, 401) for neighbor in range(101, 401))
    walks = WalkProposer(csr_array(nx.to_scipy_sparse_array(G, dtype=float)))
    request = request_for(G, [1], width=10)  # There is room for 450 proposals.
    answer = walks.propose(request, three_steps=False)
    assert partners_by_node(request, answer) == {1: set(range(101, 401))}
