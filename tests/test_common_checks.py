"""One list of promises, for every kind of model and for pairs of options, small and large."""

import pickle
from dataclasses import replace

import igraph
import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import nx_netma as nm
from nx_netma import budget as budgets

from .cases import with_budget
from .planted import CARRIERS
from .worlds import HORIZON, OPTIONS, SPAN, STEPS, Event, N, World, some_pairs

SMALL = budgets.Budget(repeats=1, training_steps=150, splits=1, held_out_links=50, rule_paths=2000)
LARGE = replace(
    SMALL,
    pairs=300,
    ranked_pairs=0,
    pool=100,
    training_links=300,
    core=25,
    search_steps=50,
    rule_paths=300,
    layers=1,
)
"""Under this budget, 60 nodes take the path of a large network."""

COMBINATIONS = [(), *((name,) for name in OPTIONS), *some_pairs(8)]


@pytest.fixture(
    scope="module",
    params=[
        pytest.param(
            (budget, names),
            id=f"{size}-{'+'.join(names) or 'plain'}",
            marks=[pytest.mark.slow] if len(names) > 1 else [],
        )
        for size, budget in [("small", SMALL), ("large", LARGE)]
        for names in COMBINATIONS
    ],
)
def world(request):
    """One combination of options under one budget. Each promise below is a test of it."""
    budget, names = request.param
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(budgets, "BUDGET", budget)
        yield World(names)


@pytest.fixture(scope="module")
def model(world):
    return fit(world)


def matrices(model, nodes=None):
    return np.array([model.probability_matrix(nodes, layer=t) for t in model.layers])


def fit(world, events=None):
    return nm.fit(world.graphs(events), **world.options(), n_jobs=1)


def test_every_call_gives_the_same_probability(world, model):
    assert min(model.weights.values()) >= 0
    assert sum(model.weights.values()) == pytest.approx(1)
    for (layer, directed), P in zip(world.layers.items(), matrices(model), strict=True):
        assert_array_equal(P > 0, world.truth(layer) > 0)
        assert P.max() <= 1
        assert directed or np.array_equal(P, P.T)
        triples = [
            *model.predict(layer=layer),
            *model.top_k(5, layer=layer),
            *model.top_k(5, node=7, incoming=True, known=True, layer=layer),
            *model.recommend(2, layer=layer)[40],
        ]
        u, v, _ = triples[-1]
        why = model.explain(u, v, layer=layer)
        found = [p for *_, p in triples]
        assert_allclose(found, [P[u, v] for u, v, _ in triples], rtol=1e-4)
        assert_allclose(found, model.probabilities(triples, layer=layer), rtol=1e-4)
        total = why.baseline + sum(why.reasons.values())
        assert [why.probability, 1 / (1 + np.exp(-total))] == pytest.approx([P[u, v]] * 2, rel=2e-3)


def test_the_search_finds_the_exact_lists(world, model):
    assert share_found(model, model.nodes, 2, 20, "likes") >= 0.95


def share_found(model, nodes, k, best, layer):
    """Of pairs with equal probabilities, any will do."""
    exact = with_budget(model, ranked_pairs=10**12)
    wanted, lists = exact.recommend(k, nodes, layer=layer), model.recommend(k, nodes, layer=layer)
    least = exact.top_k(best, layer=layer)[-1][2]
    assert list(map(len, lists.values())) == list(map(len, wanted.values()))
    return min(
        np.mean([p >= wanted[u][-1][2] - 1e-7 for u in nodes for *_, p in lists[u]]),
        np.mean([p >= least - 1e-7 for *_, p in model.top_k(best, layer=layer)]),
    )


def test_saving_and_updating_change_nothing(world, model, tmp_path):
    model.save(tmp_path / "model")
    loaded, P = nm.load(tmp_path / "model"), matrices(model)
    for twin in (loaded, pickle.loads(pickle.dumps(model))):
        assert_array_equal(matrices(twin), P)
        assert (twin.layers, str(twin)) == (model.layers, str(model))
    graphs = world.graphs()
    backward = graphs if world.has("snapshots") else dict(reversed(graphs.items()))
    assert_allclose(matrices(loaded.updated(backward)), P, atol=1e-4)


def test_appending_equals_updating_with_everything(world, model):
    # A link that is appended to a missing pair makes it known.
    hidden = world.hidden()
    known = [event for event in world.events if event.triple not in hidden]
    early = [event for event in known if event.time < SPAN - HORIZON]
    late = [event for event in known if event.time >= SPAN - HORIZON]
    before = model.updated(world.graphs(early, steps=range(STEPS - 1)))
    appended = before.updated(world.graphs(late, steps=[STEPS - 1]), append=True)
    assert_allclose(matrices(appended), matrices(before.updated(world.graphs())), atol=1e-4)


def test_an_odd_newcomer_changes_little(world, model):
    odd = {"age": 999, "size": -999, "team": 9, "city": "Las Vegas", "about": "wholly other words"}

    def grown(G):
        G.add_node(N, **world.attributes(N) | odd | {"vector": [99, 0, 0, -99]})
        return G

    covariates = {"gap": world.matrix(N + 1)} if world.has("matrix") else None
    P = matrices(model.updated(world.graphs(convert=grown), covariates=covariates), range(N))
    assert P.sum() == pytest.approx(matrices(model).sum(), rel=0.03)
    assert np.abs(P - matrices(model)).mean() < 0.005


def test_labels_units_and_the_library_change_nothing(world, model):
    def label(node):
        return f"node {99 - node}"

    scaled = replace(world, unit=1024)
    named = scaled.graphs(convert=lambda G: nx.relabel_nodes(G, label))
    assert_allclose(matrices(nm.fit(named, **scaled.options(label))), matrices(model), atol=1e-4)
    converted = world.graphs(convert=igraph.Graph.from_networkx)
    assert_allclose(matrices(model.updated(converted)), matrices(model), atol=1e-4)


def test_hidden_pairs_have_no_influence_and_add_up_to_the_truth(world):
    world = world.with_options("missing")
    hidden = world.hidden()
    observed = [event for event in world.events if event.triple not in hidden]
    blind = fit(world, observed)
    on_hidden_pairs = [Event(*triple, time=3, weight=999) for triple in sorted(hidden)]
    assert_array_equal(matrices(fit(world, observed + on_hidden_pairs)), matrices(blind))
    # A forecast is about the observed pairs, and otherwise only the missing ones are unknown.
    asked = {
        t: [p for p in world.pairs(t) if ((t, *p) in hidden) != world.timed] for t in world.layers
    }
    expected = sum(blind.probabilities(asked[t], layer=t).sum() for t in asked)
    truth = sum(world.truth(t)[pair] for t in asked for pair in asked[t])
    # By chance, this network has some more links than its truth expects, or some fewer.
    known = [world.truth(t)[p] for t in asked for p in world.pairs(t) if (t, *p) not in hidden]
    luck = 1 if world.timed else len(observed) / sum(known)
    assert expected == pytest.approx(truth * luck, rel=0.2)


@pytest.mark.slow
@pytest.mark.parametrize("name", CARRIERS)
def test_the_search_finds_what_one_option_alone_suggests(hasty, name):
    G, options = CARRIERS[name](160)
    model = with_budget(nm.fit(G, **options, folds=3), ranked_pairs=0, pool=200)
    assert share_found(model, model.nodes[::12], 3, 100, 0) >= 0.95
