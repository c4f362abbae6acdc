import networkx as nx
import numpy as np
import pytest

import nx_netma as nm

RATES = np.array([[0.5, 0.05, 0.3], [0.05, 0.4, 0.05], [0.3, 0.05, 0.02]])


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("candidate", "risk"),
    [(nm.BlockModel(3, degree_corrected=False), 0.01), (nm.BlockModel(3), 0.06), (nm.USVT(), 0.12)],
)
def test_planted_blocks_are_recovered_despite_missing_pairs(candidate, risk, directed):
    G = nx.stochastic_block_model([100] * 3, RATES, seed=0, directed=directed)
    P = np.kron(RATES, np.ones((100, 100))) * (1 - np.eye(300))
    missing = np.argwhere(np.random.default_rng(0).random((300, 300)) < 0.1)
    estimate = nm.fit(G, candidates=[candidate], missing=missing, folds=2).probability_matrix()
    assert np.sum((estimate - P) ** 2) / np.sum(P**2) < risk
    assert estimate.sum() == pytest.approx(P.sum(), rel=0.04)


def test_one_plain_block_is_the_density():
    G = nx.gnm_random_graph(41, 246, seed=0)
    model = nm.fit(G, candidates=[nm.BlockModel(1, degree_corrected=False)])
    assert model.probabilities([(0, 1)]) == pytest.approx(0.3, abs=1e-3)


def test_degree_correction_pays_where_degrees_vary():
    G = nx.barabasi_albert_graph(300, 5, seed=0)
    blocks = [nm.BlockModel(1), nm.BlockModel(1, degree_corrected=False)]
    assert nm.fit(G, candidates=blocks).weights["BlockModel(1)"] > 0.7
