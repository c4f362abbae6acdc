import numpy as np
import pytest

from nx_netma.forecasting.rarefaction import expected_discoveries, expected_pairs
from tests.network.small_networks import timed_network

# Three blocks are read. Each counts 0.35 times as much as the one after it.
BLOCK_WEIGHTS = 1 + 0.35 + 0.35**2


def test_discoveries_follow_the_formula_of_shen_chao_and_lin():
    # Three pairs have one event and one has two. Raised by 1, that makes f₁ = 4 and f₂ = 2, so
    # f₀ = 4² / (2·2) = 4 pairs are unseen, and m more events reach 4·(1 − exp(−m·4 / (5·4))).
    pair_ids = np.array([0, 1, 2, 3, 3])
    assert expected_discoveries(pair_ids, 5) == pytest.approx(4 * (1 - np.exp(-1)))
    assert expected_discoveries(pair_ids, 1e6) == pytest.approx(4)


def test_repeated_events_count_as_one_pair():
    totals = expected_pairs(timed_network([(0, 1), (1, 2)] * 50), length=10)
    # Each block has two pairs, and the latest one a quarter of a pair more.
    assert totals.new + totals.old == pytest.approx(2 + 0.25 / BLOCK_WEIGHTS)
    assert 0 < totals.new < 0.1 / BLOCK_WEIGHTS


def test_pairs_that_never_repeat_are_expected_to_be_new():
    # All 15 nodes appear in the first 14 events, and every event has a pair of its own.
    pairs = list(zip(*np.triu_indices(15, 1), strict=True))
    totals = expected_pairs(timed_network(pairs), length=10)
    assert totals.new + totals.old == pytest.approx(10 + 0.25 / BLOCK_WEIGHTS)
    # Nothing suggests that new pairs are running out, so their number is hardly reduced.
    assert totals.new == pytest.approx(10 + 0.1 / BLOCK_WEIGHTS, rel=0.002)


def test_pairs_of_nodes_that_were_yet_unseen_do_not_count():
    totals = expected_pairs(timed_network([(0, newcomer) for newcomer in range(1, 101)]), length=10)
    assert totals.new + totals.old == pytest.approx(0.25 / BLOCK_WEIGHTS)
