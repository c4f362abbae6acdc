import networkx as nx
import numpy as np
import pytest
from scipy.special import expit, logit

from nx_netma.budget import Budget
from nx_netma.candidates.neighborhood import NeighborhoodFit
from nx_netma.candidates.neighborhood.corrections import (
    isolated_shifts,
    links_among_missing,
    missing_shift,
)
from nx_netma.candidates.neighborhood.perceptron import UNITS, Perceptron
from tests.cases import ends

from .inputs import extractor_of, network_of


def always(probability):
    return lambda rows, cols, layer: np.full(len(rows), logit(probability))


def cycle_with_isolated(n_on_cycle, n_isolated):
    return nx.disjoint_union(nx.cycle_graph(n_on_cycle), nx.empty_graph(n_isolated))


def cycle_with_missing_chords():
    """Each of 7 nodes has 2 links, 2 missing pairs and 2 non-links."""
    return network_of(nx.cycle_graph(7), missing=list(nx.circulant_graph(7, [2]).edges))


@pytest.mark.parametrize(
    ("n_on_cycle", "n_isolated", "expected_links"),
    [
        (10, 1, 2.4),  # 1.2 times the median degree of 2.
        (20, 6, 9.6),  # Twice as many as 3 isolated nodes raise that cap fourfold.
        (6000, 1, 2.4),  # The partners are sampled.
    ],
)
def test_an_isolated_node_expects_about_as_many_links_as_the_median_one(
    n_on_cycle, n_isolated, expected_links
):
    network = network_of(cycle_with_isolated(n_on_cycle, n_isolated))
    [shift] = isolated_shifts(network, 0, always(0.5))
    n_partners = n_on_cycle + n_isolated - 1
    assert n_partners * expit(shift) == pytest.approx(expected_links, rel=0.011)


def test_an_isolated_node_that_expects_few_links_is_left_alone():
    network = network_of(cycle_with_isolated(10, 1))
    assert isolated_shifts(network, 0, always(0.1)) == [0]  # 10·0.1 is below the cap of 2.4.


def test_senders_and_receivers_are_corrected_apart():
    G = nx.cycle_graph(10, nx.DiGraph)
    G.add_edge(0, 10)  # Node 10 receives a link, but sends none.
    of_senders, of_receivers = isolated_shifts(network_of(G), 0, always(0.5))
    assert 10 * expit(of_senders) == pytest.approx(1.2, rel=0.011)  # The median sends 1.
    assert of_receivers == 0


def test_missing_pairs_are_expected_to_link_at_the_observed_rate():
    # Half of the observed pairs are links, and so are half of the 7 missing ones.
    assert links_among_missing(cycle_with_missing_chords(), 0) == pytest.approx(3.5)


@pytest.mark.parametrize(("probability", "shift"), [(0.4, np.log(1.5)), (0.1, 0.6), (0.9, -0.6)])
def test_missing_pairs_move_toward_that_rate_but_not_far(probability, shift):
    # Odds of 2 : 3 reach 1 : 1. Odds of 1 : 9 or 9 : 1 would need a shift of ±2.2.
    network = cycle_with_missing_chords()
    assert missing_shift(network, 0, always(probability), Budget()) == pytest.approx(shift, 1e-4)


def test_corrections_apply_to_each_isolated_end_of_an_observed_pair_and_to_missing_pairs():
    network = network_of(cycle_with_isolated(4, 2), missing=[(0, 2), (1, 4)])
    features = extractor_of(network, ["ends"])
    always_zero = Perceptron(
        ranges=np.zeros((4, features.width), np.float32),
        weights=np.zeros((1, features.width + 2, UNITS), np.float32),
    )
    corrections = np.array([[-1, 0.25]])
    fit = NeighborhoodFit(features, (always_zero,), np.array([10.0]), corrections)
    logits = fit.logits(*ends([(1, 3), (0, 4), (4, 5), (0, 2), (1, 4)]), 0)
    assert logits.tolist() == [10, 9, 8, 10.25, 10.25]
