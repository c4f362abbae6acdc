from collections import Counter

import networkx as nx
import numpy as np
import pytest

from nx_netma.candidates.neighborhood.hard_negatives import hard_negatives_for
from nx_netma.specification import Specification
from tests.cases import ends

from .inputs import extractor_of, network_of, pairs_of


def count_draws(source):
    return Counter(pairs_of(*source.draw(np.random.default_rng(0))))


def test_walks_of_three_steps_reach_a_pair_as_often_as_its_rate_says():
    features = extractor_of(network_of(nx.path_graph(4)), ["three_steps"])
    source = hard_negatives_for(features, layer=0, n_links=3000)
    # Of 8·3000 walks, a third has 1–2 in the middle, and a quarter of those steps out to 0 and 3.
    batch = features.batch(*ends([(0, 3), (0, 2)]), 0)
    assert source.rates(batch, as_if_unlinked=True) == pytest.approx([2000, 0])
    assert count_draws(source) == pytest.approx({(0, 3): 2000}, rel=0.1)


def test_a_link_is_never_drawn_but_has_a_rate_as_if_it_were_unlinked():
    features = extractor_of(network_of(nx.cycle_graph(4)), ["three_steps"])
    source = hard_negatives_for(features, layer=0, n_links=100)
    batch = features.batch(*ends([(0, 3)]), 0)
    assert not count_draws(source)
    assert source.rates(batch, as_if_unlinked=False) == [0]
    assert source.rates(batch, as_if_unlinked=True) == pytest.approx([50])  # 800 · 1/4 · 1/4


def test_without_the_signal_of_three_steps_there_are_no_walks():
    features = extractor_of(network_of(nx.path_graph(4)), ["ends"])
    source = hard_negatives_for(features, layer=0, n_links=100)
    assert not count_draws(source)
    assert source.rates(features.batch(*ends([(0, 3)]), 0), as_if_unlinked=True) == [0]


@pytest.mark.parametrize("separable", [True, False])
def test_a_link_in_another_layer_is_recognized(separable):
    network = network_of([nx.Graph([(0, 1)]), nx.Graph([(1, 2)])])
    features = extractor_of(network, ["ends"], Specification(separable))
    source = hard_negatives_for(features, layer=0, n_links=1)
    batch = features.batch(*ends([(0, 1), (0, 2), (1, 2)]), 0)
    assert source.linked_elsewhere(batch).tolist() == [False, False, True]


def test_walks_through_all_layers_reach_a_pair_as_often_as_its_rate_says():
    network = network_of([nx.Graph([(0, 1)]), nx.Graph([(1, 2)])])
    features = extractor_of(network, ["ends"], Specification(separable=False))
    source = hard_negatives_for(features, layer=0, n_links=2300)
    # The degrees 1, 1, 0 in the layer each gain 3/7, so walks start in the ratio 10 : 10 : 3.
    # Of 8·2300 walks, 13/23 start at node 0 or 2, and half of those go on to the other.
    batch = features.batch(*ends([(0, 2)]), 0)
    assert source.rates(batch, as_if_unlinked=True) == pytest.approx([5200])
    draws = count_draws(source)
    assert draws[0, 2] + draws[2, 0] == pytest.approx(5200, rel=0.05)


def test_directed_walks_start_at_likely_senders_and_at_likely_receivers():
    network = network_of([nx.DiGraph([(0, 1)]), nx.DiGraph([(0, 2)])])
    features = extractor_of(network, ["ends"], Specification(separable=False))
    source = hard_negatives_for(features, layer=0, n_links=1300)
    # The degrees each gain 2/7, so senders are drawn as 9 : 2 : 2, and receivers as 2 : 9 : 2.
    # Of 4·1300 walks in each role, 2 → 1 gets (2 + 9)/13 · 1/2, and 1 → 2 gets (2 + 2)/13 · 1/2.
    batch = features.batch(*ends([(2, 1), (1, 2)]), 0)
    assert source.rates(batch, as_if_unlinked=True) == pytest.approx([2200, 800])
    draws = count_draws(source)
    assert [draws[2, 1], draws[1, 2]] == pytest.approx([2200, 800], rel=0.12)
