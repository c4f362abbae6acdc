import numpy as np

from nx_netma.network.kinds import Kinds

from .small_networks import ends

# Three people and two papers. People know people in layer 0, and write papers in layer 1.
KNOWS = [[True, False], [False, False]]
WRITES = [[False, True], [False, False]]
CODES = np.array([0, 0, 0, 1, 1])
KINDS = Kinds(("person", "paper"), CODES, np.array([KNOWS, WRITES]))


def test_a_layer_has_the_pairs_of_the_kinds_that_it_joins():
    assert KINDS.ordered_pairs(0) == 3 * 3 - 3
    assert KINDS.ordered_pairs(1) == 3 * 2
    assert KINDS.join(*ends([(0, 3), (3, 0), (0, 1)]), 1).tolist() == [True, False, False]


def test_two_kinds_are_sides_only_if_neither_is_joined_with_itself():
    assert KINDS.side is None
    only_writing = Kinds(KINDS.names, CODES, np.array([WRITES]))
    assert only_writing.side.tolist() == [False, False, False, True, True]
    assert only_writing.restrictive  # Sides alone would let a paper write a person.


def test_plain_and_bipartite_graphs_have_no_further_restriction():
    assert not Kinds.none(5, 2).restrictive
    assert not Kinds.sides(KINDS.names, CODES == 1, 2).restrictive
    assert KINDS.restrictive
