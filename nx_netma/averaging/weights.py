"""The weights on the simplex (w ≥ 0 and Σw = 1) that predict the held-out pairs best.

Under the paper's squared error they solve one quadratic program. Under the log loss they come from
Newton's method, of which each step is such a program.
"""

from typing import Literal, TypeAlias, get_args

import numpy as np

from nx_netma.runtime.arrays import Floats

from .criterion import MAX_LOG_LOSS, OutOfFold, Quadratic

Weighting: TypeAlias = Literal["netma", "ecv", "equal"]
WEIGHTINGS: tuple[Weighting, ...] = get_args(Weighting)

_SOLVER_OPTIONS = {"show_progress": False, "abstol": 1e-12, "reltol": 1e-12, "feastol": 1e-10}
"""Far tighter than cvxopt's defaults, so that a weight that should be zero comes close to it."""

_ACCEPTABLE_GAP = 1e-7
"""With near-identical candidates cvxopt may stop short of those tolerances. A duality gap below
this, which is its default tolerance, shows that it is still close."""

_NEGLIGIBLE_WEIGHT = 1e-7
"""An interior-point method never reaches zero, but only an exact zero spares a candidate's cost."""

_STEP_LENGTHS = 0.9 * 0.5 ** np.arange(8)
"""The fractions of a Newton step that are tried in turn. None goes all the way, since later steps
would only creep back from the simplex's edge."""

# Newton's method stops once no weight moves by the tolerance. The limit on steps is a safeguard.
_WEIGHT_TOLERANCE = 1e-4
_MAX_NEWTON_STEPS = 30

# A candidate with a faint weight costs as much to evaluate as any other. It is dropped if that
# raises the log loss by no more than the given share.
_FAINT_WEIGHT = 1e-3
_MAX_RELATIVE_RISE = 1e-5


def best_weights(out_of_fold: OutOfFold, log_loss: bool) -> Floats:
    """Minimize the paper's squared error, or the log loss."""
    if out_of_fold.n_candidates == 1:
        return np.ones(1)
    if log_loss:
        return log_loss_weights(out_of_fold)
    return simplex_weights(out_of_fold.squared_error())


def simplex_weights(criterion: Quadratic) -> Floats:
    """Minimize `criterion` subject to w ≥ 0 and Σw = 1.

    This is the only use of cvxopt, which is under the GPL.
    """
    from cvxopt import matrix, solvers

    n_candidates = len(criterion.linear)
    # cvxopt's tolerances are absolute, and on a sparse graph every entry of `gram` is tiny.
    scale = max(np.trace(criterion.gram) / n_candidates, np.abs(criterion.linear).max() / 2)
    if n_candidates == 1 or scale == 0:
        return np.full(n_candidates, 1 / n_candidates)
    # cvxopt minimizes wᵀPw/2 + qᵀw subject to Gw ≤ h and Aw = b.
    solution = solvers.qp(
        P=matrix(2 * criterion.gram / scale),
        q=matrix(-criterion.linear / scale),
        G=matrix(-np.eye(n_candidates)),
        h=matrix(np.zeros(n_candidates)),
        A=matrix(np.ones((1, n_candidates))),
        b=matrix(1.0),
        options=_SOLVER_OPTIONS,
    )
    solved = solution["status"] == "optimal" or solution["gap"] < _ACCEPTABLE_GAP
    if not solved:
        raise ArithmeticError(f"cvxopt did not find the weights: its gap is {solution['gap']:g}")
    return _zero_below(np.array(solution["x"]).ravel(), _NEGLIGIBLE_WEIGHT)


def log_loss_weights(out_of_fold: OutOfFold) -> Floats:
    """Minimize the log loss over the simplex, by damped Newton steps from equal weights."""
    weights: Floats = np.full(out_of_fold.n_candidates, 1 / out_of_fold.n_candidates)
    loss = out_of_fold.log_loss(weights)
    for _ in range(_MAX_NEWTON_STEPS):
        previous = weights
        weights, loss = _newton_step(out_of_fold, weights, loss)
        if np.abs(weights - previous).max() < _WEIGHT_TOLERANCE:
            break
    return _drop_faint_candidates(out_of_fold, weights, loss)


def _newton_step(out_of_fold: OutOfFold, weights: Floats, loss: float) -> tuple[Floats, float]:
    """Return the next weights and their loss, or the given ones if every step raises the loss."""
    target = simplex_weights(out_of_fold.log_loss_near(weights))
    for length in _STEP_LENGTHS:
        trial = (1 - length) * weights + length * target
        trial_loss = out_of_fold.log_loss(trial)
        if trial_loss <= loss:
            return trial, trial_loss
    return weights, loss


def _drop_faint_candidates(out_of_fold: OutOfFold, weights: Floats, loss: float) -> Floats:
    """Set the faint weights to zero, unless their candidates alone allow some held-out links."""
    sparser = _zero_below(weights, _FAINT_WEIGHT)
    # The loss may rise by what the imagined pairs can account for, each of which loses the only
    # candidate that predicts it. A greater rise comes from real pairs.
    rise_of_prior = MAX_LOG_LOSS * out_of_fold.prior_share * len(weights)
    allowed_rise = min(_MAX_RELATIVE_RISE * loss, rise_of_prior)
    if out_of_fold.log_loss(sparser) <= loss + allowed_rise:
        return sparser
    return _zero_below(weights, _NEGLIGIBLE_WEIGHT)


def _zero_below(weights: Floats, threshold: float) -> Floats:
    """Set the weights up to `threshold` to zero, and scale the others to a sum of 1."""
    kept = np.where(weights > threshold, weights, 0)
    return kept / kept.sum()
