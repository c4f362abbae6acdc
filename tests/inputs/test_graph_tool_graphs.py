import json
import os

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import nx_netma as nm
from tests.cases import matrices

if "NX_NETMA_TEST_GRAPH_TOOL" not in os.environ:
    pytest.skip("graph-tool's tests run in `tox -e graph-tool`", allow_module_level=True)

import graph_tool as gt


def both(directed, seed=0):
    G = nx.gnp_random_graph(30, 0.2, seed=seed, directed=directed)
    g = gt.Graph(directed=directed)
    g.add_vertex(30)
    g.add_edge_list(list(G.edges))
    return G, g


@pytest.mark.parametrize("directed", [False, True])
def test_three_libraries_give_the_same_probabilities(directed):
    G, g = both(directed)
    g.add_edge_list([(3, 3), next(iter(G.edges))])
    expected = nm.fit(G).probability_matrix()
    assert_array_equal(nm.fit(g).probability_matrix(), expected)
    assert_array_equal(nm.fit(nx.to_scipy_sparse_array(G)).probability_matrix(), expected)


@pytest.mark.parametrize("directed", [False, True])
def test_a_view_keeps_its_vertex_indices(directed):
    G, g = both(directed)
    removed, filtered = list(G.edges)[20], list(G.edges)[40]
    g.remove_edge(g.edge(*removed))
    hidden = g.edge_index[g.edge(*filtered)]
    view = gt.GraphView(
        g, vfilt=lambda v: int(v) % 4 > 0, efilt=lambda e: g.edge_index[e] != hidden
    )
    equal = nx.restricted_view(G, range(0, 30, 4), [removed, filtered])
    assert nm.fit(view).nodes == list(equal)
    assert nm.fit(view).top_k(10) == nm.fit(equal).top_k(10)
    assert edges_of(nm.annotate(view, k=3)) == edges_of(nm.annotate(equal, k=3))


def test_reversed_and_undirected_views():
    G, g = both(True)
    for view, equal in [
        (gt.GraphView(g, reversed=True), G.reverse()),
        (gt.GraphView(g, directed=False), G.to_undirected()),
    ]:
        assert nm.fit(view).top_k(5) == nm.fit(equal).top_k(5)
        assert set(edges_of(nm.annotate(view, k=2))) == set(edges_of(nm.annotate(equal, k=2)))


def test_layers_and_vertex_properties():
    (G, g), (H, h) = both(False), both(False, seed=1)
    g.vp["team"] = g.new_vp("string", ["abc"[v % 3] for v in G])
    g.vp["age"] = g.new_vp("double", np.arange(30) ** 1.5)
    for v in G:
        G.nodes[v].update(team="abc"[v % 3], age=g.vp["age"][v])
    options = {
        "covariates": {"team": "same", "age": "difference"},
        "missing": [(g.vertex(0), g.vertex(1))],
    }
    assert_array_equal(
        matrices(nm.fit([g, h], **options), 2),
        matrices(nm.fit([G, H], **options | {"missing": [(0, 1)]}), 2),
    )


def edges_of(G):
    if isinstance(G, nx.Graph):
        rows = [
            (u, v, d["netma_probability"], d["netma_predicted"]) for u, v, d in G.edges(data=True)
        ]
    else:
        rows = G.get_edges([G.ep["netma_probability"], G.ep["netma_predicted"]]).tolist()
    orient = tuple if G.is_directed() else sorted
    return sorted((*orient((int(u), int(v))), round(p, 6), bool(new)) for u, v, p, new in rows)


@pytest.mark.parametrize("directed", [False, True])
def test_annotate_gives_property_maps_and_leaves_the_input_alone(directed, tmp_path):
    G, g = both(directed)
    g.ep["weight"] = g.new_ep("double", val=2.0)
    annotated = nm.annotate(g, g.edges(), k=4)
    assert edges_of(annotated) == edges_of(nm.annotate(G, k=4))
    assert json.loads(annotated.gp["netma_weights"]) == nm.fit(G).weights
    assert annotated.ep["weight"].a.sum() == 2 * g.num_edges()
    assert (g.num_edges(), list(g.ep)) == (G.number_of_edges(), ["weight"])
    annotated.save(str(tmp_path / "graph.gt"))
    assert edges_of(gt.load_graph(str(tmp_path / "graph.gt"))) == edges_of(annotated)


def test_annotate_adds_a_vertex_that_only_another_layer_has():
    _, g = both(False)
    small, view = gt.Graph(directed=False), gt.GraphView(g, vfilt=lambda v: int(v) < 10)
    small.add_edge_list([(0, 1), (1, 2)])
    for annotated in nm.annotate([small, view, g], [(0, 29)]):
        assert (0, 29) in {edge[:2] for edge in edges_of(annotated)}
    assert (small.num_vertices(), view.num_vertices()) == (3, 10)


@pytest.mark.parametrize("directed", [False, True])
def test_weights_times_and_vectors_come_from_properties(directed):
    G, g = both(directed)
    g.ep["w"], g.ep["t"], g.vp["x"] = (
        g.new_ep("double"),
        g.new_ep("vector<int>"),
        g.new_vp("vector<double>"),
    )
    for u, v, data in G.edges(data=True):
        data.update(w=u * v % 5, t=[(u + 3 * v) % 17, u + 20])
        g.ep["w"][g.edge(u, v)], g.ep["t"][g.edge(u, v)] = data["w"], data["t"]
    for v in G:
        G.nodes[v]["x"] = g.vp["x"][v] = [v % 3, v / 7]
    options = {"weight": "w", "time": "t", "features": "x", "folds": 2}
    view, equal = gt.GraphView(g, vfilt=lambda v: int(v) > 2), G.subgraph(range(3, 30))
    assert nm.fit(view, **options).top_k(5) == nm.fit(equal, **options).top_k(5)


def test_a_vertex_filter_may_come_alone(monkeypatch):
    _, g = both(False)
    view, paired = gt.GraphView(g, vfilt=lambda v: int(v) < 10), gt.Graph.get_vertex_filter
    model, copy = nm.fit([view, g]), view.copy()
    monkeypatch.setattr(copy, "get_vertex_filter", lambda: paired(copy)[0])
    monkeypatch.setattr(view, "copy", lambda: copy)
    assert (0, 29) in {edge[:2] for edge in edges_of(model.annotate(view, [(0, 29)], layer=0))}
