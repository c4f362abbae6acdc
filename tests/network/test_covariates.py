import numpy as np
import pytest

from nx_netma.network.covariates import MATRIX, SAME, WORDS, Covariates, CovariateScale

from .small_networks import ends

ATTRIBUTE = np.array([1.0, 4.0, 1.0, np.nan])
PAIRS = ends([(0, 1), (0, 2), (3, 1)])


@pytest.mark.parametrize(
    ("word", "center", "expected"),
    [
        ("same", 0.25, [0 - 0.25, 1 - 0.25, 0]),
        ("difference", 2, [3 - 2, 0 - 2, 0]),
        ("sum", 0, [1 + 4, 1 + 1, 0 + 4]),
        ("sender", 0, [1, 1, 0]),
        ("receiver", 0, [4, 1, 4]),
    ],
)
def test_each_formula_counts_an_unknown_value_as_the_mean(word, center, expected):
    scale = CovariateScale("x", WORDS[word], center=center)
    assert Covariates.of((scale,), [ATTRIBUTE], 4).values_at(*PAIRS).tolist() == [expected]


def test_matrices_and_attributes_keep_their_order_when_mixed():
    matrix = np.arange(16.0).reshape(4, 4)  # Entry (i, j) is 4·i + j.
    scales = (CovariateScale("a", MATRIX), CovariateScale("b", SAME), CovariateScale("c", MATRIX))
    covariates = Covariates.of(scales, [matrix, ATTRIBUTE, -matrix], 4)
    assert covariates.values_at(*PAIRS).tolist() == [[1, 2, 13], [0, 1, 0], [-1, -2, -13]]
    np.testing.assert_array_equal(covariates.stored(1), ATTRIBUTE)
    np.testing.assert_array_equal(covariates.stored(2), -matrix)
