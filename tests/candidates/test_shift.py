import numpy as np
import pytest
from scipy.special import expit

from nx_netma.candidates.shift import shift_to_total


def ten_even_pairs(shift):
    return 10 * expit(shift)


@pytest.mark.parametrize(
    ("wanted", "odds"), [(5, 1), (7.5, 3), (2, 1 / 4), (1e-9, 1e-10), (10 - 1e-5, 1e6)]
)
def test_the_shift_is_the_log_of_the_odds_that_give_the_total(wanted, odds):
    assert shift_to_total(ten_even_pairs, wanted) == pytest.approx(np.log(odds), abs=1e-5)


@pytest.mark.parametrize(
    ("wanted", "bounds", "shift"),
    [
        (7.5, {"highest": 0}, 0),
        (7.5, {"highest": 0.6}, 0.6),
        (2, {"lowest": -0.1}, -0.1),
        (2, {"highest": 0}, np.log(1 / 4)),
        (11, {}, 64),
        (-1, {}, -64),
    ],
)
def test_a_total_out_of_reach_gives_the_nearest_bound(wanted, bounds, shift):
    assert shift_to_total(ten_even_pairs, wanted, **bounds) == pytest.approx(shift)


def test_a_total_that_is_no_number_is_an_error():
    with pytest.raises(ArithmeticError, match="NaN"):
        shift_to_total(lambda shift: np.nan, 1)
