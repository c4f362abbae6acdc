import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

import nx_netma as nm

pytestmark = pytest.mark.usefixtures("hasty")

FORMS = [np.array, sparse.csr_array, sparse.coo_matrix, sparse.lil_array, lambda A: A != 0]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("directed", [False, True])
def test_a_matrix_equals_its_graph(form, directed):
    G = nx.gnp_random_graph(25, 0.2, seed=0, directed=directed)
    A = form(3 * nx.to_numpy_array(G) + np.eye(25))
    assert_array_equal(nm.fit(A).probability_matrix(), nm.fit(G).probability_matrix())
    assert nx.utils.graphs_equal(nm.annotate(A, k=2), nm.annotate(G, k=2))


def test_stored_zeros_are_not_links_and_stay_stored():
    A = sparse.csr_array(([1, 1, 0, 0], ([0, 1, 1, 2], [1, 0, 2, 1])), shape=(3, 3))
    assert {(u, v) for u, v, _ in nm.link_prediction(A)} == {(0, 2), (1, 2)}
    assert A.nnz == 4


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, np.ma.masked_invalid])
def test_nan_marks_a_missing_pair(form):
    G = nx.karate_club_graph()
    A = nx.to_numpy_array(G)
    A[[0, 1, 4, 9], [1, 0, 9, 4]] = np.nan
    expected = nm.fit(G, missing=[(0, 1), (4, 9), (2, 3)]).probability_matrix()
    assert_array_equal(nm.fit(form(A), missing=[(2, 3)]).probability_matrix(), expected)


def test_an_empty_matrix_can_be_a_layer_of_a_directed_network():
    assert "directed" in str(nm.fit([np.eye(4, k=1), np.zeros((4, 4))], dimensions=1))
