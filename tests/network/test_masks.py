import numpy as np
import pytest

from nx_netma.network.masks import are_masked, partition, random_mask

N_SLOTS = 40
FIRST, SECOND = np.triu_indices(N_SLOTS, 1)


def held_by(*masks):
    return are_masked(masks, FIRST, SECOND, N_SLOTS)


@pytest.mark.parametrize("parts", [2, 3, 7])
def test_a_partition_holds_each_pair_once(parts):
    masks = partition(parts, np.random.default_rng(0))
    assert (sum(held_by(mask) for mask in masks) == 1).all()
    assert sum(mask.share for mask in masks) == pytest.approx(1)


def test_each_fold_holds_one_pair_of_every_run():
    # The pairs (0, 4) to (0, 39) have the numbers 4 to 39, which are nine whole runs of four.
    second = np.arange(4, 40)
    for mask in partition(4, np.random.default_rng(0)):
        held = are_masked([mask], np.zeros_like(second), second, N_SLOTS)
        assert held.reshape(9, 4).sum(axis=1).tolist() == [1] * 9


def test_a_random_mask_holds_its_share_and_differs_from_the_next():
    rng = np.random.default_rng(0)
    one = random_mask(0.2, rng)
    other = random_mask(0.2, rng)
    assert held_by(one).mean() == pytest.approx(0.2, abs=0.02)
    # Independent masks together hold 1 − 0.8² of the pairs.
    assert held_by(one, other).mean() == pytest.approx(0.36, abs=0.04)
