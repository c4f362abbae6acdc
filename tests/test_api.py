import json
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import nx_netma as nm

KARATE = nx.freeze(nx.karate_club_graph())


@pytest.mark.parametrize(
    "form",
    [list, iter, np.array, lambda pairs: zip(*zip(*pairs, strict=True), strict=True)],
)
def test_ebunch_keeps_order_orientation_and_repeats_for_every_layer(form):
    pairs = [(5, 1), (1, 5), (0, 33), (5, 1), (2, 2)]
    layers = nm.link_prediction([KARATE, nx.path_graph(34)], form(pairs), dimensions=2)
    for triples in map(list, layers):
        assert [(u, v) for u, v, _ in triples] == pairs
        assert {tuple(map(type, triple)) for triple in triples} == {(int, int, float)}
        assert triples[0][2] == triples[1][2] == triples[3][2] > triples[4][2] == 0.0
    assert len(layers) == 2


@pytest.mark.parametrize("G", [KARATE, nx.MultiGraph(KARATE)])
def test_an_edge_view_serves_as_ebunch_and_as_missing(G):
    triples = list(nm.link_prediction(G, G.edges, dimensions=1))
    assert [(u, v) for u, v, _ in triples] == list(G.edges())
    assert "0 links, with 78 pairs missing" in str(nm.fit(G, missing=G.edges, dimensions=1))


def test_link_prediction_is_fit_then_predict(miserables, model):
    assert list(nm.link_prediction(miserables)) == list(model.predict())


def test_annotate_adds_pairs_once_and_leaves_the_input_alone():
    G = nx.karate_club_graph()
    best = [(u, v) for u, v, _ in nm.fit(G).top_k(3)]
    H = nm.annotate(G, [(0, 1), (16, 25), (25, 16), best[0]], k=3)
    added = {frozenset((u, v)) for u, v, new in H.edges(data="netma_predicted") if new}
    assert added == set(map(frozenset, [*best, (16, 25)]))
    assert H.number_of_edges() == 78 + 4
    assert H.edges[0, 1]["weight"] == G.edges[0, 1]["weight"]
    assert dict(H.nodes(data=True)) == dict(G.nodes(data=True))
    assert json.loads(H.graph["netma_weights"]) == nm.fit(G).weights
    assert [p for *_, p in H.edges(data="netma_probability")] == pytest.approx(
        nm.fit(G).probabilities(H.edges)
    )
    assert nx.utils.graphs_equal(G, nx.karate_club_graph())


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_annotate_keeps_the_type_of_each_layer(kind):
    G = kind([(0, 1), (0, 1), (1, 2), (2, 2), (2, 3), (3, 4)])
    for H in nm.annotate([G, G], [(1, 0), (0, 4), (0, 4)], dimensions=1):
        assert type(H) is kind
        assert H.number_of_edges() == G.number_of_edges() + 1 + G.is_directed()
        assert all("netma_probability" in data for *_, data in H.edges(data=True))


def test_annotate_does_not_count_a_missing_pair_that_the_graph_has():
    H = nm.annotate(KARATE, k=5, missing=[(0, 1), (32, 33)])
    assert H.number_of_edges() == 78 + 5


def _through_json(G, path):
    path.write_text(json.dumps(nx.node_link_data(G, edges="edges")))


@pytest.mark.parametrize(
    ("write", "read"),
    [
        (nx.write_graphml, nx.read_graphml),
        (nx.write_gml, nx.read_gml),
        (nx.write_gexf, nx.read_gexf),
        (
            _through_json,
            lambda path: nx.node_link_graph(json.loads(path.read_text()), edges="edges"),
        ),
    ],
)
def test_an_annotated_graph_survives_a_file(miserables, model, tmp_path, write, read):
    H = model.annotate(miserables, k=4)
    write(H, tmp_path / "graph")
    back = read(tmp_path / "graph")
    for u, v, data in H.edges(data=True):
        assert back.edges[u, v]["netma_probability"] == data["netma_probability"]
        assert back.edges[u, v]["netma_predicted"] == data["netma_predicted"]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"folds": 1}, ValueError, "at least 2"),
        ({"folds": 2.5}, ValueError, "integer"),
        ({"folds": 10**9}, ValueError, "between 2 and 1000"),
        ({"dimensions": 0}, ValueError, "at least 1"),
        ({"dimensions": True}, ValueError, "integer"),
        ({"dimensions": 34}, ValueError, "between 1 and 33"),
        ({"dimensions": []}, ValueError, "between 1 and 33"),
        ({"dimensions": [2, 2]}, ValueError, "names must differ"),
        ({"estimator": "lasso"}, ValueError, "'ridge', 'paper'"),
        ({"weighting": "best"}, ValueError, "'netma', 'ecv', 'equal'"),
        ({"dimensions": 2, "candidates": [nm.USVT()]}, ValueError, "conflicts"),
        ({"estimator": "paper", "candidates": [nm.USVT()]}, ValueError, "conflicts"),
        ({"candidates": []}, ValueError, "empty"),
        ({"candidates": [nm.Neighborhood]}, TypeError, "a candidate is an object"),
        ({"candidates": nm.USVT()}, TypeError, "must be a list"),
        ({"candidates": [nm.LatentSpace([2, 3])]}, ValueError, "one for each layer"),
        ({"candidates": [nm.LatentSpace(34)]}, ValueError, "from 1 to 33"),
        ({"candidates": [nm.BlockModel(35)]}, ValueError, "from 1 to 34"),
        ({"missing": [(0, 99)]}, nx.NodeNotFound, "99 in missing"),
        ({"missing": {1: [(0, 1)]}}, ValueError, "from 0 to 0"),
        ({"missing": (0, 1)}, ValueError, "pairs of nodes"),
        ({"bipartite": True}, ValueError, "nodes of one side"),
        ({"bipartite": []}, ValueError, "nodes of one side"),
        ({"bipartite": [99]}, nx.NodeNotFound, "99 in bipartite"),
        ({"seed": -1}, ValueError, "seed"),
        ({"seed": "a"}, ValueError, "seed"),
        ({"n_jobs": 0}, ValueError, "n_jobs"),
        ({"progress": "yes"}, ValueError, "progress"),
        ({"dimension": 2}, TypeError, "the options are dimensions"),
        ({"ebunch": [(0, 99)]}, nx.NodeNotFound, "99 in ebunch"),
        ({"ebunch": np.array([[0, -1]])}, nx.NodeNotFound, "-1 in ebunch"),
        ({"ebunch": ["ab"]}, ValueError, "pairs of nodes"),
    ],
)
@pytest.mark.parametrize("call", [nm.link_prediction, nm.annotate])
def test_bad_options_are_refused_before_any_fitting(no_fitting, call, options, error, message):
    with pytest.raises(error, match=message):
        call(KARATE, **options)


@pytest.mark.parametrize(
    ("G", "cure"),
    [
        (nx.DiGraph(KARATE), "to_undirected"),
        (nx.davis_southern_women_graph(), "bipartite=False"),
        (nx.path_graph(10_001), "at most 10,000 nodes"),
    ],
)
def test_the_papers_estimator_names_the_alternative(no_fitting, G, cure):
    with pytest.raises(ValueError, match=cure) as error:
        nm.fit(G, estimator="paper")
    assert "estimator='ridge'" in str(error.value)


def test_dimensions_name_the_candidates():
    assert list(nm.fit(KARATE, dimensions=2).weights) == ["LatentSpace(1)", "LatentSpace(2)"]
    assert list(nm.fit(KARATE, dimensions=np.array([5, 3])).weights) == [
        "LatentSpace(5)",
        "LatentSpace(3)",
    ]
    names = [f"LatentSpace({d}, estimator='paper')" for d in range(1, 9)]
    assert list(nm.fit(KARATE, estimator="paper").weights) == names


def test_importing_the_package_loads_no_slow_library():
    code = "import sys, nx_netma.cli; print({'numpy', 'networkx'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_every_public_name_exists_and_no_other():
    assert all(getattr(nm, name) for name in nm.__all__)
    assert not hasattr(nm, "fitt")
