import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import nx_netma as nm
from nx_netma.inputs import read_for_fit
from nx_netma.signals.attributes import vectors
from tests.cases import features_of, prepared_for

G = nx.freeze(nx.planted_partition_graph(12, 20, 0.15, 0.002, seed=0))
TEAMS, TEST = np.arange(240) // 20, list(G.edges)[::6]
WORDS = (
    np.random.default_rng(0).random((240, 120))
    < np.where(np.arange(120) // 10 == TEAMS[:, None], 0.5, 0.02)
) * 1.0


def unit(x):
    return x / np.maximum(np.linalg.norm(x, axis=-1, keepdims=True), 1e-9)


@given(st.integers(0, 99))
def test_cosines_agree_with_the_twin_on_the_graph_without_the_link(seed):
    H = nx.gnp_random_graph(9, 0.35, seed=seed)
    counts = np.random.default_rng(seed).random((9, 40)) < 0.25
    network = read_for_fit(H, features=counts).network
    x, words = (
        prepared_for(network).once(vectors.Means).axes,
        network.vectors.counts[0].values.toarray(),
    )
    pairs = list(nx.complete_graph(9).edges)
    for (u, v), found in zip(
        pairs, features_of(network, ["vectors", "fields", "fields_around"], pairs), strict=True
    ):
        A = nx.to_numpy_array(H)
        A[u, v] = A[v, u] = 0
        u, v = sorted((u, v), key=lambda z: (-A[z].sum(), -A[z] @ A.sum(axis=1)))
        M = (A + np.eye(9)) / (A.sum(axis=1) + 1)[:, None]
        m = np.array([np.linalg.matrix_power(M, k) @ x for k in range(4)])
        cosines = unit(m[:, u]) @ unit(m[:, v]).T
        toward = [x[b] @ (A[a] @ x) / max(A[a].sum(), 1) for a, b in [(u, v), (v, u)]]
        lengths = np.linalg.norm(m[[0, 1, 3]][:, [u, v]], axis=2).T.ravel()
        compared = cosines[[0, 1, 2, 3, 0, 1, 0, 3, 1, 3], [0, 1, 2, 3, 1, 0, 3, 0, 3, 1]]
        around = [np.arcsinh(10 * words[a] @ unit(M[b] @ words)) for a, b in [(u, v), (v, u)]]
        expected = [
            *3 * np.array([*compared, *toward, *lengths]),
            2 * np.sqrt(words[u] @ words[v]),
            *around,
        ]
        assert_allclose(found, expected, atol=3e-3)


@pytest.fixture(scope="module")
def plain():
    return nm.evaluate(G, test=TEST, folds=2).scores["netma"]["auroc"]


@pytest.mark.parametrize(
    "values",
    [
        WORDS,
        [" ".join(f"w{word}" for word in np.flatnonzero(row)) for row in WORDS],
        [f"team {team}" for team in TEAMS],
        TEAMS * 1e12,
        np.random.default_rng(0).normal(size=(12, 100))[TEAMS]
        + np.random.default_rng(1).normal(size=(240, 100)),
    ],
    ids=["counts", "text", "category", "number", "embedding"],
)
def test_every_kind_of_feature_helps_even_if_some_nodes_lack_it(plain, values):
    H = nx.Graph(G)
    nx.set_node_attributes(H, {node: values[node] for node in H if node % 20}, "about")
    assert (
        nm.evaluate(H, test=TEST, features="about", folds=2).scores["netma"]["auroc"] > plain + 0.04
    )


@pytest.mark.usefixtures("hasty")
def test_every_form_of_the_same_vectors_gives_the_same_model():
    pd, pl = pytest.importorskip("pandas"), pytest.importorskip("polars")
    H, X = nx.relabel_nodes(G.subgraph(range(40)), "n{}".format), WORDS[:40]
    forms = [
        sparse.coo_matrix(X),
        dict(zip(list(H)[::-1], X[::-1], strict=True)),
        dict(zip(H, map(sparse.csr_array, X[:, None]), strict=True)),
        pd.DataFrame(X, index=list(H)).iloc[::-1],
        pl.DataFrame({"node": list(H)} | {f"w{k}": X[:, k] for k in range(120)}),
    ]
    expected = nm.fit(H, features=X, folds=2).probability_matrix()
    for form in forms:
        assert_array_equal(nm.fit(H, features=form, folds=2).probability_matrix(), expected)


def test_a_newcomer_with_a_vector_and_no_link_gets_its_own_team(tmp_path):
    old = G.subgraph(node for node in G if node % 20)
    nm.fit(old, features=WORDS[list(old)], folds=2).save(tmp_path / "model")
    H, new = nx.compose(old, nx.empty_graph(G)), range(0, 240, 20)
    model = nm.load(tmp_path / "model").updated(H, features={node: WORDS[node] for node in new})
    assert (
        np.mean(
            [TEAMS[u] == TEAMS[v] for own in model.recommend(5, new).values() for u, v, _ in own]
        )
        > 0.9
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"features": WORDS[1:]}, "a row for each of the 240 nodes"),
        ({"features": "color"}, "no node has the attribute 'color'"),
        ({"features": {"0": [1, 2]}}, "no key of features is a node"),
        ({"features": {0: [1, 2], 1: [1]}}, "one length"),
        ({"features": np.full((240, 2), np.inf)}, "infinite"),
        ({"features": WORDS, "estimator": "paper"}, "leave out estimator='paper'"),
    ],
)
def test_bad_features_are_refused(no_fitting, options, message):
    with pytest.raises(ValueError, match=message):
        nm.fit(G, **options)


def test_a_new_phrase_resembles_the_repeated_phrases_that_share_its_words():
    G, topics = nx.planted_partition_graph(2, 25, 0.3, 0.01, seed=0), ["red dwarfs", "bond yields"]
    nx.set_node_attributes(G, {node: f"On {topics[node // 25]}" for node in G}, "title")
    model = nm.fit(G, features="title", folds=2)
    G.add_node("new", title="Why bond yields fell")
    assert all(v >= 25 for _, v, _ in model.updated(G).top_k(5, node="new"))
