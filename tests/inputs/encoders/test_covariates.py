import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from nx_netma.inputs.encoders.covariates import category_codes, encode, fit_scale, with_offset
from nx_netma.network.covariates import DIFFERENCE, MATRIX, SAME, SUM, CovariateScale

AGES = np.array([17.0, 3.0, np.nan, 11.0, 9.0])
"""The known ones have the mean 10. They deviate from it by 7, 7, 1 and 1, so the variance is
100 / 4 and the standard deviation is 5."""


def test_equal_values_share_a_category_and_a_text_has_its_own():
    codes, categories = category_codes([1, "1", 1.0, True, np.int64(1), 1.5], known=())
    assert codes == [0, 1, 0, 0, 0, 2]
    assert categories == ("1", "'1'", "1.5")


def test_known_categories_keep_their_codes_and_new_ones_follow():
    _, known = category_codes(["red", 2], known=())
    codes, categories = category_codes(["green", np.float32(2), "red"], known)
    assert codes == [2, 1, 0]
    assert categories == ("'red'", "2", "'green'")


def test_same_is_centered_on_the_share_of_pairs_in_one_category():
    codes = np.array([0, 0, 0, 1, 1, np.nan])
    scale = fit_scale("team", SAME, codes)
    # Of the 10 pairs of the five known nodes, 3 lie in the first team and 1 in the second.
    assert scale.center == pytest.approx(4 / 10)
    assert_array_equal(encode(scale, codes), codes)


@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_numbers_are_standardized_whatever_their_unit(unit):
    scale = fit_scale("age", SUM, unit * AGES)
    assert scale.offset / unit == pytest.approx(10)
    assert scale.unit / unit == pytest.approx(5)
    assert scale.center == 0
    assert_allclose(encode(scale, unit * AGES), [1.4, -1.4, np.nan, 0.2, -0.2])


def test_a_difference_is_centered_on_its_mean_over_the_pairs():
    # The six pairs of 3, 9, 11 and 17 differ by 6 + 8 + 14 + 2 + 8 + 6 = 44, and the unit is 5.
    assert fit_scale("age", DIFFERENCE, AGES).center == pytest.approx(44 / 6 / 5)


def test_the_diagonal_of_a_matrix_is_ignored():
    matrix = np.array([[100.0, 1.0], [5.0, -30.0]])
    scale = fit_scale("distance", MATRIX, matrix)
    # 1 and 5 have the mean 3 and the standard deviation 2.
    assert_allclose(encode(scale, matrix), [[0, -1], [1, 0]])


@pytest.mark.parametrize("values", [[7.0, 7.0, 7.0], [7.0, np.nan]])
def test_a_number_that_never_varies_is_stored_as_zero(values):
    scale = fit_scale("age", DIFFERENCE, np.array(values))
    assert_array_equal(encode(scale, np.array([7.0, 9.0])), [0, 2])


def test_later_values_are_put_on_the_fitted_scale_within_bounds():
    scale = fit_scale("age", SUM, AGES)
    # (25 − 10) / 5 = 3
    assert_allclose(encode(scale, np.array([25, 1e300, -1e300])), [3, 1e9, -1e9])


def test_a_lost_offset_is_recovered_from_the_nodes_that_did_not_change():
    scale = CovariateScale("age", SUM, unit=5.0, offset=None)
    stored = np.array([1.0, -1.0, 0.0, np.nan])
    given = np.array([15.0, 5.0, 40.0, 99.0])
    # given − 5 × stored is 10, 10 and 40, whose median is 10.
    assert with_offset(scale, given, stored).offset == 10


def test_a_lost_offset_is_the_mean_if_no_node_has_both_values():
    scale = CovariateScale("age", SUM, unit=5.0, offset=None)
    given = np.array([np.nan, 2.0, 4.0, 12.0])
    stored = np.array([1.0, np.nan, np.nan, np.nan])
    assert with_offset(scale, given, stored).offset == (2 + 4 + 12) / 3


def test_a_known_offset_is_kept():
    scale = CovariateScale("age", SUM, unit=5.0, offset=0.0)
    assert with_offset(scale, given=np.array([15.0]), stored=np.array([1.0])) == scale
