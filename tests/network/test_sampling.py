import numpy as np
from hypothesis import given, settings

from nx_netma.network.sampling import Sampler, all_pairs
from tests.cases import cases


@settings(max_examples=12)
@given(cases(min_nodes=6, max_nodes=12))
def test_each_pair_is_drawn_as_often_as_its_chance_says(case):
    """This is what makes every weighted sum unbiased."""
    network, rng, repeats = case.network, np.random.default_rng(0), 500
    sampler, every = Sampler(network, 0, links=6, draws=40, separable=True), all_pairs(network, 0)
    drawn, chances = np.zeros((2, 12, 12))
    for _ in range(repeats):
        sample = sampler.draw(rng)
        drawn[sample.rows, sample.cols] += 1 / repeats
        chances[sample.rows, sample.cols] = sample.inclusion
    assert len(every) == len(case.observed(0)) == np.count_nonzero(drawn)
    assert drawn[every.rows, every.cols].all()
    variances = chances * (1 - chances) / repeats
    assert (np.abs(drawn - chances) <= 5 * np.sqrt(variances) + 1 / repeats).all()
    assert abs(np.sum(drawn - chances)) <= 4 * np.sqrt(variances.sum()) + 1e-9
