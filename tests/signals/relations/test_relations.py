"""Rules, roles and the joint regression, against twins that are written from their formulas."""

from collections import Counter
from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose

import nx_netma as nm
from nx_netma.inputs import read_for_fit
from nx_netma.signals.relations import rules
from nx_netma.signals.relations.joint_regression import JointRegression
from nx_netma.signals.relations.typed_paths import TypedGraph
from nx_netma.signals.signal import Batch
from tests.cases import ends, features_of, prepared_for

N = 9
LAYERS = [nx.gnm_random_graph(N, 8, seed=t, directed=t < 2) for t in range(3)]
PAIRS = list(permutations(range(N), 2))


def typed(layers):
    G = nx.empty_graph(N, nx.MultiDiGraph)
    for t, layer in enumerate(layers):
        for u, v in layer.edges:
            G.add_edges_from(
                [(u, v, 2 * t), (v, u, 2 * t + layer.is_directed())],
            )
    return G


@pytest.mark.parametrize("bound", [1e9, 30])
def test_a_rules_confidence_is_counted_over_the_other_pairs(bound):
    G = typed(LAYERS)

    def bodies(pair):
        paths = nx.all_simple_edge_paths(G, *pair, cutoff=5)
        quiet = (p for p in paths if np.prod([G.out_degree[u] for u, _, _ in p[1:]]) <= bound)
        return {tuple(kind for *_, kind in path) for path in quiet} - {(0,)}

    joining = {pair: bodies(pair) for pair in PAIRS}
    occurrences = Counter(body for own in joining.values() for body in own)
    hits = Counter(body for pair in LAYERS[0].edges for body in joining[pair])
    prepared = prepared_for(read_for_fit(LAYERS).network, {"rule_bound": bound})
    assert prepared.once(TypedGraph).bound == bound
    found = rules.evidence(Batch(prepared, *ends(PAIRS * 2), 0))
    for pair, confidences, counts in zip(PAIRS * 2, found.confidences, found.bodies, strict=True):
        linked = LAYERS[0].has_edge(*pair)
        own = [(hits[body] - linked) / (occurrences[body] + 9) for body in joining[pair]]
        expected = [*sorted([0, 0, *own])[:-3:-1], -np.log1p(-np.array(own)).sum()]
        assert confidences[:3] == pytest.approx(expected)
        assert counts.sum() == len(own)


def test_the_joint_regression_is_a_ridge_regression_without_the_row_and_the_column():
    X = np.zeros((N, 6, N))
    for u, v, kind in typed(LAYERS).edges:
        X[u, kind, v] = 1
    X = X.reshape(N, -1)
    scales = X.sum(axis=0).clip(1) ** -0.15
    X *= scales
    ridge, expected = np.square(X).sum() / N, []
    for u, v in PAIRS:
        others, y = np.delete(X, v, axis=1), np.delete(X[:, v], u) / scales[v]
        rest = np.delete(others, u, axis=0)
        expected.append(
            others[u] @ rest.T @ np.linalg.solve(rest @ rest.T + ridge * np.eye(N - 1), y)
        )
    rows, cols = ends(PAIRS)
    regression = JointRegression(prepared_for(read_for_fit(LAYERS).network))
    assert_allclose(regression.predictions(rows, 0, cols, X[rows, cols] > 0), expected, atol=1e-5)


def test_an_ends_degree_in_the_layer_leaves_the_pairs_own_link_out():
    found, G = features_of(read_for_fit(LAYERS).network, ["roles"], PAIRS), LAYERS[0]
    degrees = [
        [G.out_degree[u] - G.has_edge(u, v), G.in_degree[v] - G.has_edge(u, v)] for u, v in PAIRS
    ]
    assert_allclose(np.exp(found[:, [0, 9]]) - 0.3, degrees, atol=1e-5)


def pharmacy(seed=0, prefix=""):
    """A drug treats most of the diseases of the proteins that it binds."""
    rng, layers = np.random.default_rng(seed), {}
    for name, first, second, count in [
        ("binds", "drug", "protein", 70),
        ("causes", "protein", "disease", 60),
    ]:
        pairs = rng.integers(40, size=(count, 2))
        layers[name] = nx.DiGraph(
            (f"{prefix}{first} {a}", f"{prefix}{second} {b}") for a, b in pairs
        )
    implied = sorted(
        {(a, c) for a, b in layers["binds"].edges for _, c in layers["causes"].out_edges([b])}
    )
    shown = rng.random(len(implied)) < 0.75
    layers["treats"] = nx.DiGraph(pair for pair, own in zip(implied, shown, strict=True) if own)
    layers["resembles"] = nx.Graph(
        (f"{prefix}drug {a}", f"{prefix}drug {a + 1}") for a in range(0, 40, 2)
    )
    return layers, set(implied) - set(layers["treats"].edges)


@pytest.fixture(scope="module")
def drugs():
    return nm.fit(pharmacy()[0])


def test_a_rule_is_found_and_named_and_proteins_treat_nothing(drugs):
    layers, hidden = pharmacy()
    best = drugs.top_k(len(hidden), layer="treats")
    assert len(hidden & {link[:2] for link in best}) >= 0.85 * len(hidden)
    implied = drugs.probabilities([*hidden, *layers["treats"].edges], layer="treats")
    assert implied.mean() == pytest.approx(0.75, abs=0.15)
    kinds = [(u.split()[0], v.split()[0]) for u, v, _ in drugs.top_k(100, layer="treats")]
    assert kinds.count(("drug", "disease")) >= 97
    drug, disease, _ = best[0]
    assert drugs.top_k(1, node=disease, layer="treats", incoming=True) == best[:1]
    [rule] = (
        own for own in drugs.explain(drug, disease, layer="treats").reasons if "such a" in own
    )
    protein = rule.removeprefix(f"{drug} binds ").split(",")[0]
    assert rule.startswith(f"{drug} binds {protein}, and {protein} causes {disease}; such a path")
    assert layers["binds"].has_edge(drug, protein)
    treated = layers["treats"].number_of_edges()
    cases = treated + len(hidden) - 1
    assert rule.endswith(f"means treats in {treated / cases:.0%} of {cases} other cases")


def test_rules_carry_over_to_other_nodes_that_lack_a_relation(drugs, tmp_path):
    layers, hidden = pharmacy(1, "new ")
    implied = hidden | set(layers.pop("treats").edges)
    drugs.updated(layers).save(tmp_path / "model")
    best = nm.load(tmp_path / "model").top_k(len(implied), layer="treats")
    assert len(implied & {link[:2] for link in best}) >= 0.9 * len(implied)


def test_evaluate_ranks_one_layer_as_a_user_would_by_hand(hasty):
    (layers, hidden), ranks = pharmacy(), []
    kinds = {node: node.split()[0] for G in layers.values() for node in G}
    scores = nm.evaluate(layers, kinds=kinds, layer="treats", test=sorted(hidden)).scores["netma"]
    model, true = nm.fit(layers, kinds=kinds), hidden | set(layers["treats"].edges)
    for u, v in hidden:
        for pairs in (
            [(u, z) for z in model.nodes_of("disease")],
            [(z, v) for z in model.nodes_of("drug")],
        ):
            own, *others = model.probabilities([(u, v), *(set(pairs) - true)], layer="treats")
            ranks.append(1 + np.sum(others > own) + np.sum(others == own) / 2)
    assert scores["mrr"] == pytest.approx([np.mean(1 / np.array(ranks))], abs=1e-3)
    assert scores["hits_at_10"] == pytest.approx([np.mean(np.array(ranks) <= 10)])


def test_layers_come_from_an_attribute_and_too_many_are_refused(hasty):
    G = nx.MultiGraph((u, u + 1 + u % 3, {"relation": "ab"[u % 2]}) for u in range(12))
    assert list(nm.link_prediction(G, layers="relation", folds=2)) == ["a", "b"]
    with pytest.raises(ValueError, match=r"2,?000"):
        nm.fit([nx.path_graph(2)] * 2001)
