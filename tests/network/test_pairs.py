import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tests.cases import cases, ends


@given(cases(), st.integers(1, 60))
def test_blocks_list_every_possible_pair_once(case, size):
    space = case.network.space
    listed = [pair for block in space.blocks(size) for pair in zip(*block, strict=True)]
    orient = tuple if case.directed else sorted
    assert sorted(tuple(orient(pair)) for pair in listed) == case.possible()
    assert space.count == len(listed)
    np.testing.assert_array_equal(space.distinct(*ends(case.possible() * 2)), ends(listed))


@given(cases())
def test_the_cover_has_a_link_between_the_slots_of_each_link(case):
    network = case.network
    space, links = network.space, [p for p in case.observed(0) if case.layers[0].has_edge(*p)]
    expected = np.zeros((space.n_slots,) * 2)
    expected[space.slots(*ends(links))] = 1
    np.testing.assert_array_equal(
        space.double_cover(network.layers[0]).toarray(), expected + expected.T
    )
