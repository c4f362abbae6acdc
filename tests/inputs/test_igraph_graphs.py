import networkx as nx
import pytest
from numpy.testing import assert_array_equal

import nx_netma as nm

pytestmark = pytest.mark.usefixtures("hasty")

igraph = pytest.importorskip("igraph")


@pytest.mark.parametrize("directed", [False, True])
def test_an_igraph_graph_equals_its_networkx_twin_with_all_it_holds(directed):
    G = nx.gnp_random_graph(30, 0.2, seed=0, directed=directed)
    nx.set_node_attributes(G, {v: "abc"[v % 3] for v in G}, "team")
    nx.set_edge_attributes(G, {(u, v): {"w": u * v % 5, "t": (u + 3 * v) % 17} for u, v in G.edges})
    g = igraph.Graph.from_networkx(G)
    for options in [{"covariates": "team"}, {"weight": "w", "time": "t", "features": "team"}]:
        assert_array_equal(
            *(nm.fit(each, folds=2, **options).probability_matrix() for each in (g, G))
        )


def test_annotate_gives_an_igraph_graph_and_leaves_the_input_alone():
    g = igraph.Graph.Famous("Zachary")
    annotated, best = nm.annotate(g, k=3), nm.fit(g).top_k(3)
    added = [
        (*edge.tuple, edge["netma_probability"]) for edge in annotated.es if edge["netma_predicted"]
    ]
    assert [link[:2] for link in added] == [link[:2] for link in best]
    assert [link[2] for link in added] == pytest.approx([link[2] for link in best])
    assert (g.ecount(), g.edge_attributes()) == (78, [])
