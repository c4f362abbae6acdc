import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array

from nx_netma.candidates.neighborhood.examples import draw_examples, split_by_occupancy
from nx_netma.candidates.neighborhood.training_sets import TrainingSet

from .inputs import examples_of, extractor_of, network_of, pairs_of


def examples_from(network, max_links=1000, **task):
    features = extractor_of(network, ["three_steps"])
    training_set = TrainingSet(seen=network, truth=network, **task)
    return draw_examples(training_set, features, 0, max_links, np.random.default_rng(0))


def test_a_small_network_gives_every_observed_pair_with_what_joins_its_ends():
    triangle_with_tail = nx.Graph([(0, 1), (0, 2), (1, 2), (2, 3)])
    examples = examples_from(network_of(triangle_with_tail, missing=[(1, 3)]))
    pairs = pairs_of(examples.sample.rows, examples.sample.cols)
    assert pairs == [(0, 1), (0, 2), (0, 3), (1, 2), (2, 3)]
    assert examples.outcomes.tolist() == [1, 1, -1, 1, 1]
    assert examples.offsets.tolist() == [0] * 5
    assert examples.joined.tolist() == [True, True, True, True, False]  # The tail is a bridge.
    # One over the common neighbor's degree, which is 3 for node 2, and 2 for the nodes 0 and 1.
    assert examples.nearness == pytest.approx([1 / 3, 1 / 2, 1 / 3, 1 / 2, 0])


def test_across_sides_nearness_follows_paths_of_three_steps():
    examples = examples_from(network_of(nx.path_graph(4), bipartite={0, 2}))
    non_links = ~examples.sample.linked
    assert examples.nearness[non_links] == pytest.approx([1 / 4])  # 0–1–2–3 gives 1/2 · 1/2.


def test_only_the_pairs_that_a_training_set_covers_are_examples():
    network = network_of(nx.path_graph(4))
    examples = examples_from(network, covers=lambda rows, cols, layer: cols == 3)
    assert pairs_of(examples.sample.rows, examples.sample.cols) == [(0, 3), (1, 3), (2, 3)]


def test_a_sample_stands_for_all_pairs_and_its_offsets_undo_the_draw():
    examples = examples_from(network_of(nx.cycle_graph(400)), max_links=100)
    linked = examples.sample.linked
    inclusion = examples.sample.inclusion
    assert inclusion[linked] == pytest.approx(100 / 400)
    assert len(linked) < 8000
    # Of the 400·399/2 pairs, 79,400 are non-links.
    assert np.sum(1 / inclusion[~linked]) == pytest.approx(79_400, rel=0.05)
    assert np.exp(examples.offsets[~linked]) == pytest.approx(0.25 / inclusion[~linked])


def test_a_training_set_that_covers_half_of_the_links_draws_twice_as_many():
    examples = examples_from(network_of(nx.cycle_graph(400)), max_links=100, link_share=0.5)
    assert examples.sample.inclusion[examples.sample.linked] == pytest.approx(200 / 400)


def test_a_pair_that_occurs_in_some_horizons_is_in_part_a_link_and_in_part_none():
    # Links were included at 1, and non-links at 1/2. So every offset is log 2.
    examples = examples_of([1, 1, 0], inclusion=[1, 1, 0.5], offsets=np.log(2))
    occupancy = csr_array(([1, 0.25], ([0, 0], [1, 2])), shape=(4, 4))
    split = split_by_occupancy(examples, occupancy)
    assert split.features.ravel().tolist() == [0, 1, 2, 1]
    assert split.sample.linked.tolist() == [True, True, False, False]
    # The second pair is 3/4 of a non-link, which was included twice as often as its offset says.
    assert split.outcomes == pytest.approx([1, 1 / 4, -1, -3 / 8])
    assert 1 / split.sample.inclusion == pytest.approx([1, 1 / 4, 2, 3 / 4])
