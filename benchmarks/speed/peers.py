"""What we are timed against."""

from typing import Any

import networkx as nx
import numpy as np
from scipy.linalg.lapack import spotrf, spotri
from scipy.sparse import csr_array, csr_matrix
from scipy.special import logit
from threadpoolctl import threadpool_limits

from benchmarks.datasets import Split
from nx_netma.averaging.criterion import Quadratic
from nx_netma.averaging.weights import simplex_weights
from nx_netma.runtime.arrays import Floats, Indices


def plain_netma(A: Floats, dimensions: int, folds: int) -> Floats:
    """The paper's method in float64 NumPy, as the formulas read. Like ours, it shares the start."""
    upper = np.triu(np.random.default_rng(0).integers(folds, size=A.shape) + 1, 1)
    predictions, values = [], []
    for fold in range(1, folds + 1):
        fits = _plain_fits(A * (upper + upper.T != fold), dimensions)
        predictions.append([np.minimum(P[upper == fold] * folds / (folds - 1), 1) for P in fits])
        values.append(A[upper == fold])
    x, a = np.concatenate(predictions, axis=1), np.concatenate(values)
    return np.tensordot(
        simplex_weights(Quadratic(x @ x.T, 2 * x @ a, 0)), _plain_fits(A, dimensions), 1
    )


def _plain_fits(A: Floats, dimensions: int) -> list[Floats]:
    n = len(A)
    values, vectors = np.linalg.eigh(A)
    values[np.abs(values) < np.sqrt(n * A.mean())] = 0
    theta = logit((vectors * values @ vectors.T).clip(np.exp(-4) / 2, 1 - np.exp(-4) / 2))
    start = theta.mean(axis=1) - theta.mean() / 2
    values, vectors = np.linalg.eigh(theta - start[:, None] - start)
    fits = []
    for d in range(1, dimensions + 1):
        alpha, Z = start, vectors[:, -d:] * np.sqrt(values[-d:])
        for _ in range(500):
            R = A - 1 / (1 + np.exp(-(alpha[:, None] + alpha + Z @ Z.T)))
            np.fill_diagonal(R, 0)
            Z = Z + 0.6 / values[-1] * (R @ Z)
            Z, alpha = Z - Z.mean(axis=0), alpha + 0.3 / n * R.sum(axis=1)
        fits.append(1 / (1 + np.exp(-(alpha[:, None] + alpha + Z @ Z.T))))
    return fits


def measured_block_state(split: Split) -> Floats:
    """graph-tool's reconstruction: the mean conditional probability over 20 sampled states."""
    import graph_tool.all as gt

    gt.seed_rng(1)
    g = gt.Graph(directed=False)
    g.add_vertex(len(split.layers[0]))
    g.add_edge_list(list(split.layers[0].edges))
    once = g.new_edge_property("int", val=1)
    state = gt.MeasuredBlockState(g, n=once, x=once.copy(), n_default=1, x_default=0)
    state.multiflip_mcmc_sweep(niter=300)
    logs = []
    for _ in range(20):
        state.multiflip_mcmc_sweep(niter=10)
        logs.append(state.get_edges_prob(split.pairs[0].tolist()))
    return np.exp(logs).mean(axis=0)


def node2vec(split: Split) -> Floats:
    """PecanPy's default embedding, and logistic regression on the products of the ends' vectors."""
    from pecanpy.pecanpy import SparseOTF
    from sklearn.linear_model import LogisticRegression

    [G], rng = split.layers, np.random.default_rng(0)
    walker = SparseOTF.from_mat(nx.to_numpy_array(G), list(map(str, G)), workers=2, random_state=0)
    vectors, links = walker.embed(), np.array(G.edges)
    training = np.vstack([links, rng.integers(len(G), size=links.shape)])
    regression = LogisticRegression(max_iter=1000)
    regression.fit(vectors[training].prod(axis=1), np.arange(len(training)) < len(links))
    return regression.decision_function(vectors[split.pairs[0]].prod(axis=1))


def networkit_allocation(G: nx.Graph) -> list[Any]:
    """NetworKit's resource allocation for every unlinked pair, on all cores."""
    import networkit

    graph = networkit.nxadapter.nx2nk(G)  # The predictor does not keep it alive.
    return networkit.linkprediction.ResourceAllocationIndex(graph).runAll()


def ease_lists(links: csr_array, k: int) -> Indices:
    """Dense EASE in float32, with a Cholesky inverse, and λ twice the mean degree of a column."""
    X = links.toarray()
    gram = X.T @ X + np.float32(2 * links.nnz / X.shape[1]) * np.eye(X.shape[1], dtype=np.float32)
    P = spotri(spotrf(gram, overwrite_a=True)[0], overwrite_c=True)[0]
    P += np.triu(P, 1).T
    scores = np.where(X, -np.inf, X @ (P / -P.diagonal()))
    best = np.argpartition(-scores, k)[:, :k]
    return np.take_along_axis(best, np.argsort(-np.take_along_axis(scores, best, 1)), 1)


def als_lists(links: csr_array, k: int) -> Indices:
    """implicit's alternating least squares, with one BLAS thread as it asks."""
    from implicit.als import AlternatingLeastSquares

    with threadpool_limits(1, "blas"):
        model = AlternatingLeastSquares(64, alpha=10, iterations=15, random_state=0)
        model.fit(csr_matrix(links), show_progress=False)
        return model.recommend(np.arange(links.shape[0]), csr_matrix(links), k)[0]
