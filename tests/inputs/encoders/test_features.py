import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import csr_array

from nx_netma.inputs.encoders.features import (
    CountEncoder,
    FeatureEncoder,
    Projection,
    QuantityEncoder,
    VectorEncoder,
    encoder_type,
)
from nx_netma.network.vectors import AXES, Field

COUNTS = csr_array([[1.0, 0.0], [2.0, 1.0], [1.0, 0.0]])
"""All three nodes have the first term, and one has the second."""

RARE_IDF = 1 + np.log(2)
"""1 + log((1 + 3) / (1 + 1)). That of the first term is 1 + log((1 + 3) / (1 + 3)) = 1."""

AGES = np.array([[17.0], [3.0], [np.nan], [11.0], [9.0]])
"""The known ones have the mean 10. They deviate from it by 7, 7, 1 and 1, so the variance is
100 / 4 and the standard deviation is 5."""


def of_length_one(vector):
    return np.array(vector) / np.linalg.norm(vector)


def bump(peak):
    """Return the row of a rank that lies at `peak`, on the scale of the bins 0 to 7."""
    return of_length_one(np.exp(-((np.arange(8) - peak) ** 2) / 2))


@pytest.mark.parametrize("unit", [1, 1e300])
def test_counts_become_tf_idf_of_length_one(unit):
    encoder = CountEncoder.fit(unit * COUNTS)
    [field] = encoder(Field("words", unit * COUNTS)).separate
    assert_allclose(encoder.idf, [1, RARE_IDF])
    expected = [[1, 0], of_length_one([2 * 1, 1 * RARE_IDF]), [1, 0]]
    assert_allclose(field.values.toarray(), expected, rtol=1e-6)


def test_a_new_term_counts_as_the_rarest_and_stays_out_of_the_block():
    encoded = CountEncoder.fit(COUNTS)(Field("words", csr_array([[1.0, 0.0, 1.0]])))
    [field] = encoded.separate
    expected = of_length_one([1, 0, RARE_IDF])
    assert_allclose(field.values.toarray(), [expected], rtol=1e-6)
    assert_allclose(encoded.block.toarray(), [expected[:2]], rtol=1e-6)


@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_a_quantity_is_standardized_over_its_known_values(unit):
    encoder = QuantityEncoder.fit(unit * AGES)
    [field] = encoder(Field("age", unit * AGES)).separate
    assert field.name == "age"
    assert_allclose(field.values.ravel(), [1.4, -1.4, np.nan, 0.2, -0.2], rtol=1e-6)


def test_a_later_quantity_is_put_on_the_fitted_scale_within_bounds():
    later = Field("age", np.array([[25.0], [1e300], [-1e300]]))
    [field] = QuantityEncoder.fit(AGES)(later).separate
    # (25 − 10) / 5 = 3
    assert_allclose(field.values.ravel(), [3, 1000, -1000])


def test_a_quantity_peaks_in_the_bin_of_its_rank():
    # −100 is below all quantiles, 10 is the median, and 100 is above them all.
    later = Field("age", np.array([[-100.0], [10.0], [100.0], [np.nan]]))
    bins = QuantityEncoder.fit(AGES)(later).block.toarray()
    assert_allclose(bins, [bump(0), bump(3.5), bump(7), np.zeros(8)], atol=1e-6)


def test_a_constant_quantity_is_zero_and_has_the_middle_rank():
    constant = np.full((3, 1), 0.1)
    encoded = QuantityEncoder.fit(constant)(Field("rate", constant))
    [field] = encoded.separate
    assert_allclose(field.values, 0, atol=1e-6)
    assert_allclose(encoded.block.toarray(), [bump(3.5)] * 3, atol=1e-6)


def test_a_projection_centers_the_directions_and_leaves_an_empty_row_empty():
    matrix = np.array([[3.0, 0.0], [0.0, 5.0], [0.0, 0.0]])
    projection = Projection.fit(matrix)
    # The directions (1, 0) and (0, 1) have the mean (1/2, 1/2), and lie at ±(1/2, −1/2) from it.
    assert_allclose(projection.center[:2], [0.5, 0.5])
    expected = np.zeros((3, AXES))
    expected[0, :2] = of_length_one([1, -1])
    expected[1, :2] = of_length_one([-1, 1])
    assert_allclose(projection(matrix), expected, atol=1e-6)


def test_a_wide_matrix_keeps_what_lies_past_its_first_columns():
    matrix = np.zeros((3, AXES + 3))
    matrix[:, AXES:] = np.diag([1.0, 2.0, 3.0])
    axes = Projection.fit(matrix)(matrix)
    # Three perpendicular directions, once centered, point to the corners of an equilateral
    # triangle. The cosine of 120° is −1/2.
    cosines = [[1, -0.5, -0.5], [-0.5, 1, -0.5], [-0.5, -0.5, 1]]
    assert_allclose(axes @ axes.T, cosines, atol=1e-5)


def test_each_column_of_a_vector_counts_alike_and_an_unknown_one_as_its_mean():
    # Once standardized, the rows are all −1 and all 1, and their directions have the mean 0.
    vectors = np.array([np.zeros(9), 2 * 10.0 ** np.arange(9)])
    later = np.array([vectors[1], [2, *[np.nan] * 8]])
    encoded = VectorEncoder.fit(vectors)(Field("embedding", later))
    assert encoded.separate == []
    # Nine equal entries of 1/3 make a row of length 1.
    assert_allclose(encoded.block.toarray()[:, :9], [[1 / 3] * 9, [1, *[0] * 8]], atol=1e-6)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (csr_array((2, 1)), CountEncoder),
        (np.ones((2, 8)), QuantityEncoder),
        (np.ones((2, 9)), VectorEncoder),
    ],
)
def test_the_encoder_follows_from_the_form_of_the_field(values, expected):
    assert encoder_type(Field("x", values)) is expected


def test_only_the_first_twelve_counts_and_quantities_are_compared_one_by_one():
    numbers = np.arange(24.0).reshape(3, 8)
    fields = [Field(f"tags {index}", COUNTS) for index in range(13)]
    fields += [Field("a", numbers), Field("b", numbers)]
    vectors = FeatureEncoder.fit(fields)(fields)
    assert [field.name for field in vectors.counts] == [f"tags {index}" for index in range(12)]
    expected_names = [f"a[{index}]" for index in range(8)] + [f"b[{index}]" for index in range(4)]
    assert [field.name for field in vectors.quantities] == expected_names


def test_a_node_gets_the_same_vector_whichever_nodes_are_encoded_with_it():
    ages = np.array([[3.0], [9.0], [11.0]])
    fields = [Field("words", COUNTS), Field("age", ages)]
    encoder = FeatureEncoder.fit(fields)
    together = encoder(fields)
    alone = encoder([Field("words", COUNTS[[1]]), Field("age", ages[[1]])])
    assert_allclose(alone.axes, together.axes[[1]], atol=1e-6)
    assert_allclose(np.linalg.norm(together.axes, axis=1), 1, rtol=1e-6)
    assert_array_equal(alone.quantities[0].values, together.quantities[0].values[[1]])
