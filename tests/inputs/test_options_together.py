"""Combinations of options that are easily misread."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import nx_netma as nm
from nx_netma.inputs import read_for_fit

pytestmark = pytest.mark.usefixtures("hasty")

KARATE = nx.freeze(nx.karate_club_graph())


def test_one_node_past_the_core_changes_little(budget):
    G = nx.random_geometric_graph(150, 0.15, seed=0)
    budget(core=sum(degree > 1 for _, degree in G.degree))
    model, grown = nm.fit(G, folds=2), nx.compose(G, nx.Graph([("new", 0), ("new", 1)]))
    best = {link[:2] for link in model.top_k(50)}
    assert len(best & {link[:2] for link in model.updated(grown).top_k(50, among=G)}) >= 47


def test_a_category_stays_one_when_a_newcomer_brings_it():
    G = nx.planted_partition_graph(3, 20, 0.3, 0.02, seed=0)
    cities = {v: ["Las Vegas", "Las Cruces", "Reno"][v // 20] for v in G}
    model = nm.fit(G, features=cities, folds=2)
    G.add_node("new")
    vectors = model.updated(G, features={"new": "Las Vegas"})._fitted.network.vectors
    assert_allclose(vectors.axes[-1], vectors.axes[0], atol=1e-6)


def test_pairs_of_a_matrix_that_were_since_measured_are_known():
    A = nx.to_numpy_array(KARATE)
    gaps = A.copy()
    gaps[0, 1] = gaps[1, 0] = np.nan
    model = nm.fit(gaps, folds=2)
    assert 1 in [v for _, v, _ in model.top_k(99, node=0)]
    assert 1 not in [v for _, v, _ in model.updated(A).top_k(99, node=0)]


def test_igraphs_vertices_go_by_name_and_its_type_makes_two_sides():
    g = igraph.Graph.from_networkx(KARATE)
    unnamed = nm.fit(g, dimensions=2, folds=2)
    g.vs["name"] = list(map(str, KARATE))
    named = nm.fit(g, dimensions=2, folds=2)
    g.delete_vertices([11])
    kept = np.delete(np.arange(34), 11).tolist()
    assert_allclose(
        named.updated(g).probability_matrix(), named.probability_matrix(kept), atol=0.03
    )
    del g.vs["name"]
    with pytest.warns(UserWarning, match="matched by index"):
        unnamed.updated(g)
    assert read_for_fit(igraph.Graph.Full_Bipartite(2, 3)).network.space.count == 6


def test_a_text_that_is_empty_everywhere_loads(tmp_path):
    (model := nm.fit(KARATE, features=dict.fromkeys(KARATE, ""), folds=2)).save(tmp_path / "model")
    assert_array_equal(nm.load(tmp_path / "model").probability_matrix(), model.probability_matrix())


def test_a_labeled_frame_is_read_by_its_labels():
    X = np.add.outer(*[np.arange(34.0) ** 2] * 2)
    frame = pd.DataFrame(X).iloc[::-1, np.random.default_rng(0).permutation(34)]
    first, second = (
        read_for_fit(KARATE, covariates={"x": own}).network.covariates for own in (X, frame)
    )
    assert_array_equal(first.stored(0), second.stored(0))


def test_a_column_of_distinct_integers_is_not_taken_for_labels():
    ages = np.random.default_rng(0).permutation(34) + 20
    [field] = read_for_fit(
        KARATE, features=pd.DataFrame({"age": ages, "x": ages / 7})
    ).schema.fields[:1]
    assert field.values[:, 0].tolist() == ages.tolist()
    with pytest.warns(UserWarning, match="nobody"):
        read_for_fit(KARATE, features={**dict.fromkeys(KARATE, 1.0), "nobody": 2.0})


def test_blank_weights_and_a_symmetric_matrix_keep_their_unit():
    def weights(unit):
        edges = enumerate(KARATE.edges(data="weight"))
        G = nx.Graph((u, v, {"w": w * unit if at % 5 else np.nan}) for at, (u, v, w) in edges)
        return read_for_fit(G, weight="w").network.weights[0] / unit

    assert_allclose(weights(1e-3), weights(1))
    A = nx.to_scipy_sparse_array(KARATE)
    assert_array_equal(read_for_fit(A, weight=True).network.weights[0], A.data)


def test_missing_pairs_of_relabeled_nodes_are_not_lost_in_silence():
    table = pd.DataFrame({"source": ["a", "b", "c"], "target": ["b", "c", "d"]})
    G = nm.read(table, missing=table[:1].assign(target="d"))
    with pytest.warns(UserWarning, match="missing"):
        read_for_fit(nx.relabel_nodes(G, str.upper))
