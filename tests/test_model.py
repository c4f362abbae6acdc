import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import nx_netma as nm

from .cases import Fixed


@pytest.mark.parametrize(
    "ask",
    [
        lambda model: model.predict([("Javert", "Nobody")]),
        lambda model: model.probabilities([("Nobody", "Javert")]),
        lambda model: model.probability_matrix(["Nobody"]),
        lambda model: model.top_k(1, node="Nobody"),
        lambda model: model.annotate(nx.Graph([("Javert", "Nobody")])),
    ],
)
def test_an_unknown_node_is_refused_at_the_call(model, ask):
    with pytest.raises(nx.NodeNotFound, match="Nobody"):
        ask(model)


def test_a_nodelist_picks_and_orders_the_rows(model):
    chosen = ["Marius", "Javert", "Myriel"]
    places = [model.nodes.index(node) for node in chosen]
    assert_allclose(
        model.probability_matrix(chosen), model.probability_matrix()[np.ix_(places, places)]
    )


@pytest.mark.parametrize("layer", [None, 2, -1, "2", True])
def test_several_layers_need_a_valid_index(layer):
    model = nm.fit([nx.path_graph(5), nx.star_graph(4)], dimensions=1)
    with pytest.raises(ValueError, match="from 0 to 1"):
        model.predict(layer=layer)


def test_a_dense_matrix_past_the_limit_is_refused(model):
    with pytest.raises(ValueError, match=r"at most 20,000 nodes.*top_k"):
        model.probability_matrix(["Javert"] * 20_001)


@pytest.mark.parametrize("weighting", ["ecv", "equal"])
def test_reweight_equals_fitting_with_that_weighting(miserables, model, weighting):
    again = nm.fit(miserables, weighting=weighting)
    assert_array_equal(model.reweight(weighting).probability_matrix(), again.probability_matrix())
    assert again.reweight("netma").weights == model.weights != again.weights


def test_ecv_picks_the_lowest_loss_and_equal_is_equal(model):
    assert model.reweight("ecv").weights[min(model.cv_loss, key=model.cv_loss.get)] == 1
    assert set(model.reweight("equal").weights.values()) == {1 / len(model.weights)}


def test_the_embedding_separates_two_communities():
    G = nx.planted_partition_graph(2, 30, 0.5, 0.03, seed=0)
    points = np.array(list(nm.fit(G, dimensions=3).embedding().values()))
    assert points.shape == (60, 2)
    assert len(set(points[:30, 0] > 0) & set(points[30:, 0] > 0)) == 0
    assert_allclose(points.mean(axis=0), 0, atol=1e-5)


def test_latent_results_fall_back_on_the_best_latent_candidate():
    G = nx.karate_club_graph()
    perfect = Fixed("perfect", nx.to_numpy_array(G, weight=None))
    model = nm.fit(G, candidates=[perfect, nm.LatentSpace(1)], covariates="club", weighting="ecv")
    assert model.weights["LatentSpace(1)"] == 0
    assert model.coefficients["club"] > 1
    points = np.array(list(model.embedding(3).values()))
    assert points[:, 0].any()
    assert not points[:, 1:].any()


def test_an_embedding_needs_a_latent_candidate():
    with pytest.raises(ValueError, match="LatentSpace"):
        nm.fit(nx.path_graph(5), candidates=[nm.USVT()]).embedding()
