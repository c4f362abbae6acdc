import numpy as np
import pytest
from scipy.special import logit

from nx_netma.candidates.neighborhood.descent import TrainingData
from nx_netma.candidates.neighborhood.focus import focus_weights, focused, inclusion_probabilities

from .inputs import examples_of


def test_likely_pairs_weigh_more_whatever_their_state():
    data = examples_of(linked=[1, 1, 1, 0, 0]).training_data()
    weights = focus_weights(data, logit([0.05, 0.2, 0.8, 0.8, 0.6]))
    # The median link has p = 0.2, so the weights are 0.8 + p/(p + 0.2). The links' mean is 1.3.
    assert weights == pytest.approx(np.array([1, 1.3, 1.6, 1.6, 1.55]) / 1.3)


@pytest.mark.parametrize(("n_examples", "least"), [(100, 1), (40_000, 0.5), (500_000, 0.05)])
def test_only_easy_non_links_are_dropped_and_only_where_examples_are_many(n_examples, least):
    linked = np.arange(n_examples) == 0
    data = examples_of(linked, offsets=2.0).training_data()
    probabilities_in_sample = np.full(n_examples, 1e-12)
    probabilities_in_sample[1:3] = 0.1, 0.02
    inclusion = inclusion_probabilities(data, logit(probabilities_in_sample) - 2)
    # A non-link gets 10·p, plus 20,000/examples or at least 0.05.
    assert inclusion[:4] == pytest.approx([1, 1, min(0.2 + least, 1), least])


def test_focusing_keeps_the_odds_among_pairs_with_the_same_features():
    # 99,000 unlikely pairs with odds of 1 : 989, and 1,000 likely ones with odds of 1 : 1.
    counts = [100, 98_900, 500, 500]
    features = np.repeat(np.float32([0, 0, 1, 1]), counts)[:, None]
    data = TrainingData(features, np.repeat([1.0, -1, 1, -1], counts), np.zeros(100_000))
    kept = focused(data, ridge=1, rng=np.random.default_rng(0))
    assert len(kept.outcomes) < 30_000
    for feature, odds in [(0, 1 / 989), (1, 1)]:
        outcomes = kept.outcomes[kept.features.ravel() == feature]
        links = outcomes[outcomes > 0].sum()
        non_links = -outcomes[outcomes < 0].sum()
        assert links / non_links == pytest.approx(odds, rel=0.03)
