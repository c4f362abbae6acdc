from dataclasses import replace

import numpy as np
import pytest

from nx_netma.network.history import Window
from nx_netma.network.kinds import Kinds
from nx_netma.network.masks import partition

from .small_networks import ends, listed, network_of, timed_network

ALL_PAIRS = listed(*np.triu_indices(8, 1))


def test_pairs_and_links_are_counted_with_or_without_directions():
    undirected = network_of(4, [(0, 1), (1, 0), (1, 2)], missing=[(0, 3)])
    assert undirected.link_counts == [2]
    assert undirected.pair_counts == [6]
    assert undirected.observed_share == pytest.approx([5 / 6])
    directed = network_of(4, [(0, 1), (1, 0), (1, 2)], missing=[(0, 3)], directed=True)
    assert directed.link_counts == [3]
    assert directed.pair_counts == [12]
    assert directed.observed(*ends([(0, 3), (3, 0)]), 0).tolist() == [False, True]


def test_the_union_has_every_layer_and_no_directions():
    network = network_of(4, [(1, 0)], [(1, 2)], directed=True)
    assert listed(*network.union().nonzero()) == [(0, 1), (1, 0), (1, 2), (2, 1)]
    assert network.active().tolist() == [True, True, True, False]
    assert listed(*network.single_layer(1).links(0)) == [(1, 2)]


def test_hidden_pairs_are_unobserved_and_lose_their_links():
    complete = network_of(8, ALL_PAIRS)
    mask = partition(4, np.random.default_rng(0))[0]
    hidden = complete.in_masks([mask], *ends(ALL_PAIRS), 0)
    training = complete.hide([mask])
    assert hidden.any()
    assert (training.observed(*ends(ALL_PAIRS), 0) == ~hidden).all()
    assert (training.linked(*ends(ALL_PAIRS), 0) == ~hidden).all()
    assert training.observed_share == (0.75,)


def test_layers_are_observed_alike_until_they_hide_different_pairs():
    network = network_of(4, [(0, 1)], [(1, 2)], missing=[(0, 3)])
    rng = np.random.default_rng(0)
    one = partition(2, rng)[0]
    other = partition(2, rng)[0]
    assert network.hide([one, one]).observed_alike
    assert not network.hide([one, other]).observed_alike
    elsewhere = network.space.adjacency(*ends([(1, 3)]))
    assert not replace(network, missing=(network.missing[0], elsewhere)).observed_alike


def test_an_undirected_layer_of_a_directed_network_treats_both_arcs_as_one():
    arcs = ALL_PAIRS + [(v, u) for u, v in ALL_PAIRS]
    network = replace(network_of(8, arcs, directed=True), symmetric=(True,))
    rows, cols = ends(ALL_PAIRS)
    assert listed(*network.links(0)) == ALL_PAIRS
    assert listed(*network.canonical(rows, cols, 0)) == listed(*network.canonical(cols, rows, 0))
    training = network.hide(partition(2, np.random.default_rng(0))[:1])
    assert (training.linked(rows, cols, 0) == training.linked(cols, rows, 0)).all()
    assert 0 < training.link_counts[0] < len(arcs)


def test_kinds_rule_out_pairs_and_slots():
    # Nodes 0 and 1 can send to node 2, and nothing else is possible.
    kinds = Kinds(("a", "b"), np.array([0, 0, 1]), np.array([[[False, True], [False, False]]]))
    network = replace(network_of(3, [(0, 2)], directed=True), kinds=kinds)
    pairs = ends([(1, 2), (2, 1), (0, 1)])
    assert network.possible(*pairs, 0).tolist() == [True, False, False]
    assert network.observed(*pairs, 0).tolist() == [True, False, False]
    # The slots are three senders and then three receivers.
    assert np.flatnonzero(network.open_slots(0)).tolist() == [0, 1, 3 + 2]


def test_a_removed_link_takes_its_weight_and_its_events_with_it():
    network = timed_network([(0, 1), (1, 2), (0, 1), (1, 2), (1, 2)])
    network = replace(network, weights=(np.array([2.0, 2, 3, 3]),))
    rest = network.without(lambda rows, cols, layer: (rows == 0) | (cols == 0))
    assert listed(*rest.links(0)) == [(1, 2)]
    assert rest.weights[0].tolist() == [3, 3]
    assert rest.history.events.times.tolist() == [1, 3, 4]


def test_a_backtest_knows_only_the_links_and_weights_before_its_window():
    network = timed_network([(0, 1), (0, 1), (1, 2), (0, 1), (2, 3)])
    network = replace(network, weights=(np.array([3.0, 3, 1, 1, 1, 1]),))
    past, future = network.backtest(Window(2, 4))
    assert listed(*past.links(0)) == [(0, 1)]
    assert past.weights[0].tolist() == [2, 2]
    assert len(past.history) == 2
    assert listed(*future.links(0)) == [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    ("rows", "cols"), [([0], [3]), ([-1], [0]), ([0.0], [1.0]), ([0, 1], [2]), ([[0]], [[1]])]
)
def test_bad_indices_never_reach_a_kernel(rows, cols):
    network = network_of(3, [(0, 1)])
    for question in (network.linked, network.observed):
        with pytest.raises(IndexError):
            question(rows, cols, 0)
