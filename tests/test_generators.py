import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import logit

import nx_netma as nm


def test_layers_follow_their_matrices():
    layers, P = nm.latent_space_graph(200, [2, 5], average_degree=30, seed=0)
    assert_allclose(P.sum(axis=(1, 2)) / 200, 30)
    assert_array_equal(P, P.transpose(0, 2, 1))
    for G, own in zip(layers, P, strict=True):
        A, likely = nx.to_numpy_array(G, range(200)), own > np.median(own)
        assert [A[likely].mean(), A[~likely].mean()] == pytest.approx(
            [own[likely].mean(), own[~likely].mean()], abs=0.01
        )


def test_the_logits_have_the_rank_and_scale_of_the_model():
    theta = logit(nm.latent_space_graph(300, 3, seed=0)[1] + np.eye(300) / 2)
    J = np.eye(300) - 1 / 300
    values = np.linalg.eigvalsh(J @ theta @ J)[::-1]
    assert_allclose(values[:3], 300, rtol=0.03)
    assert values[3] < 5


def test_the_offset_is_added_to_the_logits():
    off = ~np.eye(20, dtype=bool)
    plain, shifted = (nm.latent_space_graph(20, 2, offset=o, seed=1)[1] for o in (None, -2.0 * off))
    assert_allclose(logit(shifted[off]) - logit(plain[off]), -2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"n": 1}, "n must"),
        ({"n": 10**6}, "at most 20,000"),
        ({"dimension": 10}, "between 1 and 9"),
        ({"average_degree": 11}, "average_degree"),
        ({"offset": np.triu(np.ones((10, 10)))}, "symmetric"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        nm.latent_space_graph(**{"n": 10, "dimension": 2} | arguments)
