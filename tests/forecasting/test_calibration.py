import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import approx_fprime

from nx_netma.forecasting import calibration_fit
from nx_netma.forecasting.calibration import (
    Calibration,
    calibrated_probabilities,
    event_probabilities,
    implied_log_hazards,
)
from nx_netma.forecasting.calibration_fit import BacktestOutcomes, fit_calibration
from nx_netma.forecasting.leveling import PredictedPairs, hazard_shift, leveled
from nx_netma.forecasting.rarefaction import PairTotals

# With a dispersion of 1 the hazard is the odds, so p = h / (1 + h).
UNCHANGED = Calibration(slope=1, share_slope=0, length_slope=0, intercept=0, dispersion=1)


def test_saved_models_find_the_parameters_in_their_order():
    saved_order = ("slope", "share_slope", "length_slope", "intercept", "dispersion")
    assert Calibration._fields == saved_order


@pytest.mark.parametrize(
    ("dispersion", "probability"),
    [(1, 1 - 1 / 3), (0.5, 1 - 1 / 2**2), (4, 1 - 1 / 9**0.25), (1e-9, 1 - np.exp(-2))],
)
def test_two_expected_events_give_the_probability_of_the_formula(dispersion, probability):
    assert_allclose(event_probabilities(np.log([2.0]), dispersion), probability)
    assert_allclose(implied_log_hazards(np.array([probability]), dispersion), np.log(2))


def test_the_gradient_of_the_posterior_is_the_slope_of_its_loss():
    rng = np.random.default_rng(0)
    posterior = calibration_fit._CalibrationPosterior(BacktestOutcomes(*rng.random((5, 40))))
    point = np.array([0.7, 0.3, 0.9, -0.5, 0.4])
    _, gradient = posterior.loss_and_gradient(point)
    slopes = approx_fprime(point, lambda nearby: posterior.loss_and_gradient(nearby)[0])
    assert_allclose(gradient, slopes, rtol=1e-4)


def test_new_and_old_pairs_each_follow_their_own_calibration():
    for_new = UNCHANGED._replace(share_slope=5, length_slope=1)
    for_old = UNCHANGED._replace(slope=2, share_slope=1, intercept=np.log(3))
    predictions = np.array([2 / 3, 2 / 3])  # Odds of 2.
    shares = np.array([0, 0.25])
    # The new pair has h = 2 · 4 events, and the old one h = 2² · 0.25 · 3.
    probabilities = calibrated_probabilities((for_new, for_old), predictions, shares, length=4)
    assert_allclose(probabilities, [8 / 9, 3 / 4])


def test_a_fit_recovers_the_calibration_that_made_the_outcomes():
    truth = Calibration(slope=0.8, share_slope=0.3, length_slope=0.9, intercept=-1, dispersion=1.5)
    rng = np.random.default_rng(0)
    predictions = rng.uniform(0.01, 0.9, 300)
    log_shares = rng.uniform(-6, -1, 300)
    log_lengths = rng.uniform(0, 5, 300)
    log_hazards = truth.log_hazards(predictions, log_shares, log_lengths)
    outcomes = event_probabilities(log_hazards, truth.dispersion)
    examples = BacktestOutcomes(predictions, log_shares, log_lengths, outcomes, np.full(300, 1e4))
    assert_allclose(fit_calibration(examples), truth, atol=0.03)


def test_the_prior_settles_what_the_examples_cannot_tell():
    alike = np.zeros(100)
    outcomes = np.repeat([1.0, 0.0], [20, 80])
    examples = BacktestOutcomes(np.full(100, 0.5), alike, alike, outcomes, np.ones(100))
    fitted = fit_calibration(examples)
    assert fitted.share_slope == pytest.approx(0.5)
    assert fitted.length_slope == pytest.approx(1)
    log_hazards = fitted.log_hazards(examples.predictions, alike, alike)
    assert_allclose(event_probabilities(log_hazards, fitted.dispersion), 0.2, atol=0.005)


def test_a_candidate_that_is_always_wrong_is_ignored_and_not_reversed():
    zeros = np.zeros(2)
    examples = BacktestOutcomes(
        predictions=np.array([0.1, 0.9]),
        log_shares=zeros,
        log_lengths=zeros,
        outcomes=np.array([0.9, 0.1]),
        weights=np.full(2, 100.0),
    )
    assert fit_calibration(examples).slope == 0


def test_leveling_gives_new_and_old_pairs_their_own_totals():
    pairs = PredictedPairs(
        predictions=np.array([0.5, 0.5]), shares=np.array([0, 0.1]), weights=np.array([100.0, 4])
    )
    for_new, for_old = leveled((UNCHANGED, UNCHANGED), pairs, PairTotals(length=1, new=10, old=3))
    # From odds of 1 to those of 10 in 100, and of 3 in 4.
    assert for_new.intercept == pytest.approx(np.log(10 / 90))
    assert for_old.intercept == pytest.approx(np.log(3 / 1))


def test_a_total_that_no_shift_reaches_leaves_the_shift_finite():
    one_pair = {"log_hazards": np.zeros(1), "dispersions": np.ones(1), "weights": np.ones(1)}
    assert hazard_shift(0, **one_pair) == 0
    assert hazard_shift(5, **one_pair) == pytest.approx(np.log(0.9999 / 0.0001), rel=1e-3)
