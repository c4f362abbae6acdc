import numpy as np
import pytest
from numpy.testing import assert_allclose

from nx_netma.candidates.predictors import Attribution, Fit
from nx_netma.forecasting.calibration import Calibration
from nx_netma.forecasting.forecast import Forecast, Outlook
from nx_netma.specification import Specification
from tests.network.small_networks import ends, timed_network

# With a dispersion of 1 the hazard is the odds. It is the square of the candidate's odds, times the
# events to come, and for an old pair times its share.
CALIBRATION = Calibration(slope=2, share_slope=1, length_slope=1, intercept=0, dispersion=1)
PAIRS = ends([(0, 1), (1, 2), (0, 2)])


class OddsOfTwo(Fit):
    """Gives every pair odds of 2, for one reason, where an ordinary pair has odds of 1."""

    def __call__(self, rows, cols, layer):
        return np.full(len(rows), 2 / 3)

    def attribution(self, rows, cols, layer):
        return Attribution(0.0, {"reason": np.full(len(rows), np.log(2))})

    def updated(self, extension):
        return self


def forecast_of(pairs, expected):
    """Events do not fade, so a pair's share is that of all events."""
    network = timed_network(pairs, expected=expected, lifetime=np.inf)
    outlook = Outlook(network, Specification.of(network))
    return Forecast("two", OddsOfTwo(), outlook, (CALIBRATION, CALIBRATION))


def test_a_forecast_combines_the_candidate_the_share_and_the_horizon():
    forecast = forecast_of([(0, 1), (0, 1), (0, 1), (1, 2)], expected=2)
    # The hazards are 2² · 2 times the shares 3/4 and 1/4, and 2² · 2 for the new pair.
    assert_allclose(forecast(*PAIRS, 0), [6 / 7, 2 / 3, 8 / 9])
    assert forecast.pairs_expected == pytest.approx(6 / 7 + 2 / 3 + 8 / 9)


def test_reasons_are_scaled_and_the_pairs_own_events_add_the_rest():
    forecast = forecast_of([(0, 1), (0, 1), (0, 1), (1, 2)], expected=2)
    baseline, parts = forecast.attribution(*PAIRS, 0)
    assert baseline == pytest.approx(np.log(1**2 * 2))
    assert_allclose(parts["reason"], np.log(2**2))
    assert_allclose(parts["pair_events"], np.log([3 / 4, 1 / 4, 1]), atol=1e-12)


def test_a_leveled_forecast_adds_up_to_the_pairs_that_history_suggests():
    forecast = forecast_of([(0, 1), (0, 1), (1, 2), (1, 2)] * 10, expected=2).leveled()
    # A block of two events falls on one pair. The three latest blocks count 1, 0.35 and 0.35², and
    # the latest has a quarter of a pair more.
    assert forecast.pairs_expected == pytest.approx(1 + 0.25 / (1 + 0.35 + 0.35**2))


def test_a_long_horizon_is_leveled_at_two_fifths_of_the_history():
    forecast = forecast_of([(0, 1), (1, 2)] * 20, expected=1000)
    assert forecast.outlook.totals.length == 16
