"""Weights on the simplex, from the out-of-fold predictions."""

import numpy as np

from nx_netma.runtime.arrays import Floats

from .criterion import OutOfFold, Quadratic

WEIGHTINGS = ("netma", "ecv", "equal")

_NEGLIGIBLE = 1e-7
"""An interior-point method never reaches zero, but only an exact zero spares a candidate's cost."""

_FAINT = 1e-3


def best_weights(out_of_fold: OutOfFold, log_loss: bool) -> Floats:
    """Minimize the paper's squared error, or the log loss."""
    if out_of_fold.n_candidates == 1:
        return np.ones(1)
    return (
        log_loss_weights(out_of_fold) if log_loss else simplex_weights(out_of_fold.squared_error())
    )


def simplex_weights(criterion: Quadratic) -> Floats:
    """Minimize `criterion` subject to w ≥ 0 and Σw = 1.

    This is the only use of cvxopt, which is under the GPL.
    """
    from cvxopt import matrix, solvers

    count = len(criterion.linear)
    # cvxopt's tolerances are absolute, and on a sparse graph every entry of H is tiny.
    scale = max(np.trace(criterion.gram) / count, np.abs(criterion.linear).max() / 2)
    if count == 1 or scale == 0:
        return np.full(count, 1 / count)
    solution = solvers.qp(
        matrix(2 * criterion.gram / scale),
        matrix(-criterion.linear / scale),
        matrix(-np.eye(count)),
        matrix(np.zeros(count)),
        matrix(np.ones((1, count))),
        matrix(1.0),
        options={"show_progress": False, "abstol": 1e-12, "reltol": 1e-12, "feastol": 1e-10},
    )
    # With near-identical candidates it may stop short of these tolerances, and still be close.
    if solution["status"] != "optimal" and not solution["gap"] < 1e-7:
        raise ArithmeticError(f"cvxopt did not find the weights: its gap is {solution['gap']:g}")
    return _cleaned(np.array(solution["x"]).ravel())


def log_loss_weights(out_of_fold: OutOfFold) -> Floats:
    """Minimize the log loss over the simplex, by Newton steps that are each a quadratic program."""
    weights: Floats = np.full(out_of_fold.n_candidates, 1 / out_of_fold.n_candidates)
    loss = out_of_fold.log_loss(weights)
    for _ in range(30):
        target = simplex_weights(out_of_fold.log_loss_near(weights))
        # Never all the way, since Newton steps would creep back from the simplex's edge.
        for length in 0.9 * 0.5 ** np.arange(8):
            trial = (1 - length) * weights + length * target
            if (reached := out_of_fold.log_loss(trial)) <= loss:
                break
        else:
            break
        moved, weights, loss = np.abs(trial - weights).max(), trial, reached
        if moved < 1e-4:
            break
    # A faint candidate is not worth its cost, unless it alone allows some links.
    plainer = _cleaned(np.where(weights > _FAINT, weights, 0))
    # Only the prior may mind, as each imagined pair that loses its candidate costs under 21 nats.
    slack = min(1e-5 * loss, 21 * out_of_fold.prior * len(weights))
    return plainer if out_of_fold.log_loss(plainer) <= loss + slack else _cleaned(weights)


def _cleaned(weights: Floats) -> Floats:
    weights = np.where(weights > _NEGLIGIBLE, weights, 0)
    return weights / weights.sum()
