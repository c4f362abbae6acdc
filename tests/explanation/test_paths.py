import networkx as nx

from nx_netma.explanation.paths import shortest_paths
from nx_netma.network import csr


def paths_between(G, u, v):
    return shortest_paths(csr.pattern(nx.to_scipy_sparse_array(G, sorted(G))), u, v)


def test_the_pairs_own_link_is_no_path():
    assert paths_between(nx.cycle_graph(5), 0, 4) == [[0, 1, 2, 3, 4]]
    assert paths_between(nx.path_graph(4), 1, 2) == []


def test_of_the_shortest_paths_the_quietest_comes_first_and_a_longer_one_never():
    G = nx.Graph()
    nx.add_path(G, [0, 1, 2, 3, 4])
    nx.add_path(G, [0, 5, 6, 7, 4])
    nx.add_path(G, [0, 8, 9, 10, 11, 4])
    nx.add_star(G, [2, 12, 13])
    nx.add_star(G, [6, 14])
    assert paths_between(G, 0, 4) == [[0, 5, 6, 7, 4], [0, 1, 2, 3, 4]]
