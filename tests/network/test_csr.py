import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import csr

from .small_networks import ends, listed

# Row 1 is empty. The entries have the places 0 to 4, in this order.
ENTRIES = [(0, 1), (0, 2), (0, 3), (2, 0), (2, 3)]
MATRIX = csr.from_pairs(*ends(ENTRIES), 4)


def test_pairs_are_sorted_and_listed_once():
    matrix = csr.from_pairs(*ends([(2, 3), (0, 2), (2, 3), (0, 1)]), 4)
    assert listed(*csr.entries(matrix)) == [(0, 1), (0, 2), (2, 3)]
    assert matrix.data.tolist() == [1, 1, 1]
    assert csr.degrees(matrix).tolist() == [2, 0, 1, 0]


def test_a_pair_is_found_at_its_place_or_not_at_all():
    assert csr.places(MATRIX, *ends(ENTRIES)).tolist() == [0, 1, 2, 3, 4]
    # Before a row's first entry, in an empty row, and between two entries.
    assert csr.places(MATRIX, *ends([(0, 0), (1, 2), (2, 1)])).tolist() == [-1, -1, -1]
    assert csr.rows_at(MATRIX, np.arange(5)).tolist() == [0, 0, 0, 2, 2]


def test_a_pair_that_is_no_entry_has_the_value_zero():
    matrix = csr.with_values(MATRIX, np.array([10.0, 20, 30, 40, 50]))
    assert csr.values_at(matrix, *ends([(2, 0), (1, 1), (0, 2)])).tolist() == [40, 0, 20]
    assert csr.values_at(csr_array((4, 4)), *ends([(2, 0)])).tolist() == [0]


def test_kept_entries_stay_in_their_rows():
    kept = csr.keeping(MATRIX, np.array([False, True, False, False, True]))
    assert listed(*csr.entries(kept)) == [(0, 2), (2, 3)]


def test_each_pair_is_sought_in_its_own_layer():
    layers = [MATRIX, csr.from_pairs(*ends([(1, 0)]), 4)]
    rows, cols = ends([(1, 0), (0, 1), (1, 0), (0, 1)])
    contained = csr.each_contains(layers, rows, cols, np.array([1, 1, 0, 0]))
    assert contained.tolist() == [True, False, False, True]


def test_grouping_is_stable_for_keys_past_sixteen_bits():
    keys = np.array([2**16 + 1, 2, 2**16, 2, 1])
    assert csr.stable_order(keys).tolist() == [4, 1, 3, 2, 0]


def test_totals_count_a_pair_for_its_reverse_only_if_symmetric():
    both_ways = csr.from_pairs(*ends([(0, 1), (1, 0)]), 2)
    pairs = ends([(0, 1), (0, 1), (1, 0)])
    values = np.array([1.0, 2, 4])
    assert csr.totals(both_ways, pairs, values, symmetric=False).tolist() == [1 + 2, 4]
    assert csr.totals(both_ways, pairs, values, symmetric=True).tolist() == [7, 7]


def test_shared_columns_are_summed_whichever_row_is_longer():
    weights = np.array([1.0, 10, 100, 1000])
    # Row 0 has the columns 1, 2 and 3, and row 2 has 0 and 3.
    pairs = ends([(0, 2), (2, 0), (0, 0), (2, 2), (0, 1)])
    assert csr.shared_sums(MATRIX, MATRIX, pairs, weights).tolist() == [1000, 1000, 1110, 1001, 0]


def test_row_products_are_inner_products():
    matrix = csr_array(np.array([[1.0, 2, 0], [0, 3, 4]]))
    products = csr.row_products(matrix, *ends([(1, 0), (0, 0), (1, 1)]))
    assert products.tolist() == [3 * 2, 1 + 2 * 2, 3 * 3 + 4 * 4]
