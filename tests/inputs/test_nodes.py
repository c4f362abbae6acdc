import networkx as nx
import numpy as np
import pytest

import nx_netma as nm
from nx_netma.inputs import Nodes, read_for_fit


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_large_ids_beside_a_float_column_stay_exact(library):
    ids = [2**60 + step for step in range(4)]
    frame = pytest.importorskip(library).DataFrame(
        {"u": ids[:2], "v": ids[2:], "score": [0.5, 0.1]}
    )
    assert np.array(Nodes(ids).pairs(frame, "pairs")).tolist() == [[0, 1], [2, 3]]


def test_pairs_in_columns_get_advice_to_transpose():
    nodes = Nodes(range(9))
    with pytest.warns(UserWarning, match="transpose"):
        assert np.array(nodes.pairs(np.array([[0, 1, 2], [3, 4, 5]]), "pairs")).tolist() == [
            [0, 3],
            [1, 4],
        ]
    with pytest.raises(ValueError, match="transpose"):
        nodes.pairs(np.arange(8).reshape(2, 4), "pairs")


def test_a_layer_with_every_pair_missing_is_refused(no_fitting):
    with pytest.raises(ValueError, match="every pair of layer 1 is missing"):
        nm.fit([nx.path_graph(4)] * 2, missing={1: nx.complete_graph(4).edges})


def test_a_covariate_with_a_number_for_each_node_names_difference():
    G = nx.path_graph(20)
    nx.set_node_attributes(G, {v: 20 + 1.5 * v for v in G}, "age")
    with pytest.warns(UserWarning, match="'difference'"):
        read_for_fit(G, covariates="age")


@pytest.mark.parametrize("index", [-1, 4, 10**9])
def test_an_index_out_of_range_is_an_error_and_no_crash(index):
    network = read_for_fit(nx.path_graph(4)).network
    for ask in (network.linked, network.observed):
        with pytest.raises(IndexError):
            ask(np.array([index]), np.array([0]), 0)


def test_unknown_pairs_on_the_graph_are_honored_and_not_written():
    G = nx.karate_club_graph()
    expected = nm.fit(G, missing=[(0, 1)], dimensions=1).top_k(5)
    G.graph["netma_missing"] = [(0, 1)]
    assert nm.fit(G, dimensions=1).top_k(5) == expected
    assert "netma_missing" not in nm.annotate(G, dimensions=1).graph
