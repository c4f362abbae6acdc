import numpy as np
import pytest
from scipy.special import expit

from nx_netma.candidates.neighborhood.descent import Schedule, TrainingData, train


@pytest.fixture(scope="module")
def learned():
    rng = np.random.default_rng(0)
    x, offsets = rng.normal(size=(200_000, 3)).astype("f4"), rng.normal(1, 1, 200_000)
    truth = x[:, 0] * x[:, 1] + x[:, 2] - 1
    outcomes = np.where(rng.random(200_000) < expit(truth + offsets), 1.0, -1.0)
    return x, truth, train(TrainingData(x, outcomes, offsets), 1.0, Schedule(6, 6000, 0.01), rng)


def test_the_regression_learns_a_product_and_honors_offsets(learned):
    x, truth, regression = learned
    assert np.abs(expit(regression.logits(x)) - expit(truth)).mean() < 0.02


def test_logits_agree_with_the_twin(learned):
    x, _, regression = learned
    scaled = np.column_stack([(x - regression.ranges[2]) * regression.ranges[3], np.ones(len(x))])
    members = []
    for weights in regression.weights:
        units = scaled @ weights[:-1]
        members.append(units[:, 0] + np.maximum(units[:, 1:], 0) @ weights[-1, 1:])
    assert regression.logits(x) == pytest.approx(np.mean(members, axis=0), abs=1e-4)


def test_shares_add_up_to_the_change_and_follow_the_formula(learned):
    start, stop = np.float32([-1, 1, 0]), np.float32([1, 1, -1])
    shares, logits = (
        learned[2].shares(stop[None], start)[0],
        learned[2].logits(np.array([start, stop])),
    )
    assert shares.sum() == pytest.approx(logits[1] - logits[0], abs=1e-4)
    # The twin: a staircase along the line, which moves one feature at a time.
    steps = np.tile(np.diag(stop - start) / 500, (500, 1))
    stairs = np.vstack([start, start + steps.cumsum(axis=0)]).astype("f4")
    rises = np.diff(learned[2].logits(stairs)).reshape(-1, 3).sum(axis=0)
    assert shares == pytest.approx(rises, abs=0.01)
    assert shares == pytest.approx([2, 0, -1], abs=0.2)
