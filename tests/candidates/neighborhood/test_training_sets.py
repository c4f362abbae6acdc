from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from nx_netma.candidates.neighborhood.simulated_missingness import crowded_shares
from nx_netma.candidates.neighborhood.training_sets import training_sets_for
from nx_netma.specification import Specification

from .inputs import network_of, pairs_of


def training_sets_of(network, copies, in_fold=False):
    spec = Specification(separable=True, in_fold=in_fold)
    return training_sets_for(network, spec, copies, np.random.default_rng(0))


def links_of(network, layer=0):
    return set(pairs_of(*network.links(layer)))


def covered_links(training_set, layer=0):
    rows, cols = training_set.truth.links(layer)
    covered = training_set.covers(rows, cols, layer)
    return set(pairs_of(rows[covered], cols[covered]))


def test_ten_thinned_copies_each_lack_other_links_and_together_weigh_as_much_as_the_network():
    network = network_of(nx.complete_graph(20))
    whole, *copies = training_sets_of(network, copies=10)
    assert whole.seen is whole.truth is network
    assert whole.weight == 1
    assert whole.typical
    lacking = [link for copy in copies for link in links_of(network) - links_of(copy.seen)]
    assert sorted(lacking) == sorted(links_of(network))
    for copy in copies:
        assert copy.truth is copy.seen
        assert copy.weight == pytest.approx(0.1)
        assert not copy.typical


@pytest.mark.parametrize(("missing", "weight"), [(None, 1), ([(0, 2)], 0.5)])
def test_thinning_counts_less_where_missing_pairs_may_have_cut_nodes_off(missing, weight):
    G = nx.disjoint_union(nx.cycle_graph(10), nx.empty_graph(120))
    _, copy = training_sets_of(network_of(G, missing=missing), copies=1)
    assert copy.weight == weight  # With a missing pair, 1 / (1 + 120/120).


def test_pairs_missing_in_all_layers_are_learned_from_pairs_hidden_in_all_layers():
    G = nx.complete_graph(30)
    network = network_of([G, G], missing=[(0, 1)])
    training_sets = training_sets_of(network, copies=0)
    # There are at least two copies, which share a weight of 1, and their hidden pairs one of 2.
    assert [training_set.weight for training_set in training_sets] == [1, 0.5, 1, 0.5, 1]
    hidden = training_sets[2]
    assert hidden.typical
    assert hidden.truth is network
    assert hidden.link_share == pytest.approx(1 / 6)
    assert links_of(hidden.seen, layer=0) == links_of(hidden.seen, layer=1)
    assert covered_links(hidden) == links_of(network) - links_of(hidden.seen)


def test_only_missing_pairs_that_crowd_around_nodes_are_simulated():
    G = nx.complete_graph(40)
    spread_evenly = network_of(G, missing=list(nx.circulant_graph(40, [1, 2]).edges))
    assert crowded_shares(spread_evenly) is None
    assert len(training_sets_of(spread_evenly, copies=0)) == 1

    crowded = network_of(G, missing=list(combinations(range(20), 2)))
    assert crowded_shares(crowded) == pytest.approx([19 / 40] * 20 + [0] * 20)
    _, simulated = training_sets_of(crowded, copies=0)
    hidden_links = links_of(crowded) - links_of(simulated.seen)
    assert hidden_links
    assert covered_links(simulated) == hidden_links


def test_with_vectors_some_nodes_are_shown_without_links_except_in_a_fold():
    # Training sets only ask whether there are vectors.
    network = replace(network_of(nx.complete_graph(30)), vectors=object())
    _, newcomers = training_sets_of(network, copies=0)
    shown = np.flatnonzero(newcomers.seen.active()).tolist()
    assert 20 < len(shown) < 30
    assert links_of(newcomers.seen) == set(combinations(shown, 2))
    assert covered_links(newcomers) == links_of(network) - links_of(newcomers.seen)
    assert len(training_sets_of(network, copies=0, in_fold=True)) == 1


def test_backtests_predict_later_events_among_known_nodes_and_fade_with_age():
    # Event t links the nodes t and t + 1, so every event brings a node that was not seen before.
    G = nx.Graph((time, time + 1, {"t": time}) for time in range(100))
    network = network_of(G, time="t")
    backtests = training_sets_of(network, copies=3)
    assert [backtest.weight for backtest in backtests] == pytest.approx(0.85 ** np.arange(6))
    assert [backtest.typical for backtest in backtests] == [True] + [False] * 5
    for backtest in backtests:
        assert max(links_of(backtest.seen)) < min(links_of(backtest.truth))
        assert not covered_links(backtest)
        assert backtest.covers(np.array([0]), np.array([2]), 0).all()
    assert len(training_sets_of(network, copies=3, in_fold=True)) == 2
