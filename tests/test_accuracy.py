"""The default call predicts well, and its probabilities mean what they say."""

import networkx as nx
import numpy as np
import pytest

import nx_netma as nm

pytestmark = pytest.mark.slow


def relative_risk(model, P, layer=None):
    return np.sum((model.probability_matrix(layer=layer) - P) ** 2) / np.sum(P**2)


@pytest.mark.parametrize(
    "options", [{}, {"dimensions": 3}, {"dimensions": 3, "estimator": "paper"}]
)
def test_a_planted_matrix_is_recovered(options):
    G, P = nm.latent_space_graph(200, 2, seed=1)
    assert relative_risk(nm.fit(G, **options), P) < 0.035  # A constant has about 0.25.


@pytest.mark.parametrize("estimator", ["ridge", "paper"])
def test_planted_layers_are_recovered_despite_missing_pairs(estimator):
    layers, P = nm.latent_space_graph(150, [1, 3], average_degree=45, seed=2)
    missing = np.argwhere(np.triu(np.random.default_rng(0).random((150, 150)) < 0.3))
    model = nm.fit(layers, missing=missing, dimensions=3, estimator=estimator)
    assert max(relative_risk(model, P[t], t) for t in range(2)) < 0.2


def test_an_egocentric_sample_predicts_the_unsurveyed_block():
    G, P = nm.latent_space_graph(200, 2, seed=3)
    model = nm.fit(G, missing=((u, v) for u in range(40) for v in range(u)))
    block = model.probability_matrix(range(40))
    assert np.sum((block - P[:40, :40]) ** 2) / np.sum(P[:40, :40] ** 2) < 0.05


def test_unsurveyed_nodes_do_not_pass_for_nodes_with_few_links():
    G = nx.powerlaw_cluster_graph(800, 10, 0.7, seed=0)
    unsurveyed = np.random.default_rng(0).permutation(800)[:480]
    block = unsurveyed[np.column_stack(np.triu_indices(480, 1))]
    model = nm.fit(G, missing=block, candidates=[nm.Neighborhood()], folds=2)
    links = G.subgraph(unsurveyed.tolist()).number_of_edges()
    assert model.probabilities(block).sum() == pytest.approx(links, rel=0.25)


def test_probabilities_of_hidden_pairs_add_up_to_their_links():
    G = nx.powerlaw_cluster_graph(900, 6, 0.6, seed=0)
    hidden = np.argwhere(np.triu(np.random.default_rng(0).random((900, 900)) < 0.2, 1))
    links = nx.to_numpy_array(G)[tuple(hidden.T)].sum()
    assert nm.fit(G, missing=hidden).probabilities(hidden).sum() == pytest.approx(links, rel=0.1)


def test_isolated_nodes_do_not_crowd_the_best_pairs():
    G = nx.compose(
        nx.barabasi_albert_graph(1500, 1, seed=0), nx.powerlaw_cluster_graph(200, 3, 0.8, seed=0)
    )
    G.add_node("alone")
    G.add_edge("one", "other")
    assert sum(isinstance(u, str) or isinstance(v, str) for u, v, _ in nm.fit(G).top_k(50)) <= 1


def test_no_structure_is_found_where_there_is_none():
    G = nx.gnp_random_graph(300, 0.04, seed=0)
    constant = nx.density(G) * (1 - nx.density(G))
    assert min(nm.fit(G).cv_loss.values()) == pytest.approx(constant, rel=0.01)


def test_directions_are_learned():
    rng = np.random.default_rng(0)
    G = nx.DiGraph((u, v) for u in range(30) for v in range(30, 60) if rng.random() < 0.5)
    P = nm.fit(G).probability_matrix(range(60))
    assert P[:30, 30:].mean() == pytest.approx(0.5, abs=0.05)
    assert P[30:, :30].mean() < 0.02


def test_a_link_in_another_layer_or_direction_is_evidence():
    G = nx.gnp_random_graph(150, 0.08, seed=0)
    hidden, others = list(G.edges)[::8], list(nx.non_edges(G))[::50]
    for model, layer in [
        (nm.fit([G, G], missing={0: hidden + others}), 0),
        (nm.fit(G.to_directed(), missing=hidden + others), None),
    ]:
        assert model.probabilities(hidden, layer=layer).mean() > 0.8
        assert model.probabilities(others, layer=layer).mean() < 0.02


def test_pairs_missing_in_all_layers_are_still_calibrated():
    G = nx.gnp_random_graph(150, 0.08, seed=0)
    hidden = np.argwhere(np.triu(np.random.default_rng(0).random((150, 150)) < 0.2, 1))
    model = nm.fit([G, G], missing=hidden, candidates=[nm.Neighborhood()])
    assert model.probabilities(hidden, layer=0).mean() == pytest.approx(0.08, rel=0.25)
