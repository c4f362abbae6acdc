"""Simple rules that score every pair of a dense adjacency matrix, written from their formulas."""

import numpy as np

from nx_netma.runtime.arrays import Floats


def resource_allocation(A: Floats) -> Floats:
    return A / A.sum(axis=0).clip(1) @ A


def three_steps(A: Floats) -> Floats:
    """L3 (Kovács et al., 2019)."""
    scale = A.sum(axis=0).clip(1) ** -0.5
    return A @ (scale[:, None] * A * scale) @ A


def ease(X: Floats, ridge: float) -> Floats:
    """Steck (2019): predict each column of X from the others."""
    P = np.linalg.inv(X.T @ X + ridge * np.eye(X.shape[1], dtype=X.dtype))
    return X - X @ (P / P.diagonal())


def two_way_ease(A: Floats) -> Floats:
    scores = ease(A, 2 * A.sum() / len(A))
    return scores + scores.T


def perturbation(A: Floats) -> Floats:
    """Structural perturbation (Lü et al., 2015), with a tenth of the links as the perturbation.

    Past 3,000 nodes it is not repeated, since each repeat takes a whole eigendecomposition.
    """
    rng, scores = np.random.default_rng(0), np.zeros_like(A)
    for _ in range(4 if len(A) <= 3000 else 1):
        change = np.triu(A * (rng.random(A.shape) < 0.1))
        _, vectors = np.linalg.eigh(A - change - change.T)
        scores += vectors * (vectors * (A @ vectors)).sum(axis=0) @ vectors.T
    return scores


RULES = {
    "resource allocation": resource_allocation,
    "EASE": two_way_ease,
    "L3": three_steps,
    "structural perturbation": perturbation,
}
