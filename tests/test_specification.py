import networkx as nx
import pytest
from numpy.testing import assert_array_equal

import nx_netma as nm
from nx_netma.options import prepare

PATH = nx.freeze(nx.path_graph(6))
PARITY = {node: node % 2 for node in PATH}


@pytest.mark.parametrize(
    ("layers", "options", "separable"),
    [
        ([PATH], {}, True),
        ([PATH] * 8, {}, True),
        ([PATH] * 9, {}, False),
        ([PATH, nx.DiGraph(PATH)], {}, False),
        ([PATH, PATH], {"kinds": PARITY}, True),
        ([PATH, nx.Graph([(0, 2)])], {"kinds": PARITY}, False),
    ],
)
def test_only_a_few_layers_that_are_alike_get_signals_of_their_own(layers, options, separable):
    assert prepare(layers, options).plan.spec.separable == separable


def test_a_model_keeps_its_kind_through_an_update_and_a_file(hasty, tmp_path):
    G = nx.gnm_random_graph(30, 120, seed=0)
    kinds = {node: node % 3 for node in G}
    without_a_join = nx.Graph((u, v) for u, v in G.edges if {kinds[u], kinds[v]} != {0, 1})
    model = nm.fit([G, without_a_join], kinds=kinds, folds=2)
    assert list(model.weights) == ["Neighborhood()"]

    # A new fit would find these two layers alike.
    updated = model.updated([G, G])
    updated.save(tmp_path / "model")
    loaded = nm.load(tmp_path / "model")

    assert_array_equal(loaded.probability_matrix(layer=1), updated.probability_matrix(layer=1))
    assert len(loaded.embedding(layer=1)) == 30


@pytest.mark.parametrize(("built_in", "arguments"), [(nm.Neighborhood, ()), (nm.LatentSpace, (2,))])
def test_a_subclass_is_fitted_as_its_base_is_unless_it_has_its_own_fit(hasty, built_in, arguments):
    calls = []

    class Renamed(built_in):
        pass

    class Overriding(built_in):
        def fit(self, network, rng):
            calls.append(network)
            return super().fit(network, rng)

    def losses(cls):
        model = nm.fit(nx.karate_club_graph(), candidates=[cls(*arguments)], folds=2)
        return list(model.cv_loss.values())

    assert losses(Renamed) == losses(built_in)
    losses(Overriding)
    assert len(calls) == 3  # Once for each fold, and once for the whole network.
