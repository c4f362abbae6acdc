from types import SimpleNamespace

import numpy as np
import pytest

from nx_netma.candidates.neighborhood.intercept import calibrating_shift, fit_intercept

from .inputs import examples_of

ALWAYS_MINUS_ONE = SimpleNamespace(logits=lambda features: np.full(len(features), -1.0))


@pytest.mark.parametrize("weight", [1, 50])
def test_the_shift_balances_the_surplus_of_links_with_its_penalty(weight):
    # A shift of 1 makes every probability 1/2. The surplus of 7 − 5 links is the penalty 2·1.
    # That holds however many pairs each example stands for.
    states = np.repeat([1.0, 0.0], [7, 3])
    assert calibrating_shift(np.full(10, -1.0), states, np.full(10, weight)) == pytest.approx(1)


def test_ample_evidence_is_matched_even_from_far_away():
    states = np.repeat([1.0, 0.0], 10_000)
    shift = calibrating_shift(np.full(20_000, -12.0), states, np.ones(20_000))
    assert shift == pytest.approx(12, abs=0.01)


def test_the_intercept_counts_joined_pairs_by_their_weight_and_fades_with_few_cycles():
    # As above, 7 links and 3 non-links give a shift of 1. Here one example stands for the three,
    # and five bridges do not count. With 7 links on cycles, 1 − 3/(3 + 7) of the shift remains.
    examples = examples_of(
        linked=[1] * 7 + [0] + [1] * 5,
        joined=[1] * 8 + [0] * 5,
        inclusion=[1] * 7 + [1 / 3] + [1] * 5,
    )
    assert fit_intercept(ALWAYS_MINUS_ONE, [examples]) == pytest.approx(0.7)


def test_a_forest_gets_no_intercept():
    examples = examples_of(linked=[1, 1, 0], joined=[0, 0, 1])
    assert fit_intercept(ALWAYS_MINUS_ONE, [examples]) == 0
