import numpy as np
import pytest
from numpy.testing import assert_allclose

from nx_netma.forecasting.backtests import Backtests
from nx_netma.specification import Specification
from tests.network.small_networks import listed, timed_network

# Of 80 events, the window is the last 8. The horizon holds 4, so the window is two blocks.
PAST = [(0, 1), (1, 2)] * 36
WINDOW = [(0, 1), (0, 1), (0, 1), (0, 2), (0, 1), (0, 1), (0, 1), (2, 3)]
NETWORK = timed_network(PAST + WINDOW, expected=4, time_scale=8)


@pytest.fixture
def backtests():
    return Backtests(NETWORK, Specification.of(NETWORK), 1, np.random.default_rng(0))


def test_a_backtest_asks_about_the_pairs_of_the_nodes_that_its_past_has_seen(backtests):
    [fold] = backtests.folds
    [pairs] = fold.held_out
    assert fold.window == (72, 80)
    assert listed(*fold.training(NETWORK).links(0)) == [(0, 1), (1, 2)]
    assert listed(pairs.rows, pairs.cols) == [(0, 1), (0, 2), (1, 2)]
    # Each event of (0, 1) is one event, or an eighth of a lifetime, older than one of (1, 2).
    older = np.exp(-1 / 8)
    assert_allclose(fold.shares, [older / (1 + older), 0, 1 / (1 + older)])


def test_an_outcome_is_the_share_of_the_blocks_in_which_the_pair_occurs(backtests):
    [fold] = backtests.folds
    outcomes = {blocks.length: blocks.outcomes.tolist() for blocks in fold.by_length}
    # Four times the horizon would be 16 events, of which only 8 are left.
    assert outcomes == {4: [1, 1 / 2, 0], 8: [1, 1, 0], 1: [6 / 8, 1 / 8, 0]}
    assert fold.at_horizon.length == 4


def test_held_out_forecasts_are_leveled_by_their_own_past_and_split_by_outcome(backtests):
    def candidate(rows, cols, layer):
        return np.full(len(rows), 0.5)

    [fold] = backtests.folds
    _, [held_out] = backtests.calibrated(["even"], [candidate], [[np.full((1, 3), 0.5)]])
    # The links are (0, 1) and half of (0, 2). The non-links are its other half, and (1, 2).
    assert held_out.linked.tolist() == [True, True, False, False]
    assert held_out.weights.tolist() == [1, 0.5, 0.5, 1]
    [[_, new_as_link, new_as_non_link, _]] = held_out.predictions
    assert new_as_link == new_as_non_link == pytest.approx(fold.expected_totals.new)
