"""The covariates' effects, with standard errors. docs/effects.md describes the method.

An estimate is the posterior mean of β under the model of `likelihood`, from the draws of `sampler`.
Each comes with a verdict on how well the links can tell the effect at all.
"""

from typing import NamedTuple

import numpy as np

from nx_netma.network import Network, csr
from nx_netma.network.covariates import RECEIVER, SENDER, SUM
from nx_netma.runtime.arrays import Flags, Floats, Indices
from nx_netma.specification import Specification

from .curvature import Curvature
from .observed_pairs import ObservedPairs, observed_pairs
from .sampler import LEAPFROG_STEPS, Chain

# The verdicts, from best to worst. Saved models hold these numbers, so they can never change.
SOUND = 0
ADDITIVE = 1
"""The covariate is a sum of terms for single nodes, so only the prior tells it from α."""
CORRELATED = 2
"""The other covariates inflate its variance."""
SEPARATED = 3
"""It all but separates links from non-links. From here on there is no interval."""
COLLINEAR = 4
"""The other covariates determine it."""
CONSTANT = 5
"""It does not vary between the pairs."""

# The draws, including the warm-up. More pairs get fewer draws, down to the minimum, and past that
# the budget is kept by sampling the pairs.
_MAX_DRAWS = 400
_MIN_DRAWS = 50

_WARM_UP_SHARE = 0.4
"""The share of the draws that are discarded. Even the shortest chain gets 20 to tune its steps."""

# The moves are scaled again after each quarter of the warm-up, but not in its last tenth, so that
# the step size has time to settle on the last scaling.
_WARM_UP_STAGES = 4
_ADAPTING_SHARE = 0.9

_FRESH_SAMPLES = 6
"""The samples that correct the bias of a case-control sample. Averaged over six, their noise adds
about a sixth of the variance of one sample."""

# Variance inflation factors, 1/(1 − R²) of a covariate on the others. 10 is the customary warning
# level. At 10,000 the standard error is a hundred times what it would be without the others.
_CORRELATED_INFLATION = 10
_COLLINEAR_INFLATION = 1e4

_INFLATION_RIDGE = 1e-7
"""Keeps the correlation matrix invertible. It caps inflation far above _COLLINEAR_INFLATION."""

_SEPARATED_VARIANCE = 4
"""A standard error above 2 logits per standardized unit says nothing of an effect's size."""

_ADDITIVE_SHARE = 0.01
"""A covariate is additive if terms for single nodes explain all but this share of its variance."""

_FLAT_PRECISION = 1e-6
"""A prior on α that leaves it free, but keeps the equations solvable."""

_CONSTANT_VARIANCE = 1e-9
"""Covariates are on a scale near 1, so a variance below this is rounding."""

_MIN_SUM_OF_SQUARES = 1e-300
"""Prevents 0/0 in the correlations of a constant covariate."""


class Effects(NamedTuple):
    """An entry for each covariate, in log-odds per standardized unit."""

    estimates: Floats
    errors: Floats
    """The standard errors, which are infinite where the links cannot tell the effect."""
    verdicts: Indices


class _PosteriorDraws(NamedTuple):
    """What is kept of the draws after the warm-up."""

    coefficients: list[Floats]
    """For each draw, the mean of β given its positions."""
    corrections: list[Floats]
    """For each fresh sample, how far it moves β. There are none if all pairs were used."""
    mean_probabilities: Floats
    """For each pair."""


def effects_of(network: Network, spec: Specification) -> Effects:
    """Sample the posterior, and return the effects. The same network always gives the same ones."""
    n_covariates = len(network.covariates)
    if not sum(network.link_counts):
        return Effects(
            estimates=np.zeros(n_covariates),
            errors=np.full(n_covariates, np.inf),
            verdicts=np.full(n_covariates, CONSTANT),
        )

    rng = np.random.default_rng(0)
    pairs_times_draws = spec.budget.sampled_terms / LEAPFROG_STEPS
    # Whatever the budget, each α needs a few pairs. Two for each slot put it in four on average.
    max_pairs = max(round(pairs_times_draws / _MIN_DRAWS), 2 * network.space.n_slots)
    pairs = observed_pairs(network, max_pairs, rng)
    n_draws = int(np.clip(pairs_times_draws / max(len(pairs.first), 1), _MIN_DRAWS, _MAX_DRAWS))
    n_warm_up = int(_WARM_UP_SHARE * n_draws)

    chain = Chain(network, spec, pairs, rng)
    _warm_up(chain, n_warm_up)
    draws = _collect_draws(chain, n_draws - n_warm_up, network, pairs, max_pairs, rng)

    estimates = np.mean(draws.coefficients, axis=0)
    if draws.corrections:
        estimates += np.mean(draws.corrections, axis=0)
    variances = _variances(network, pairs, draws, chain.curvature)
    verdicts = _verdicts(network, pairs, variances)
    errors = np.where(verdicts >= SEPARATED, np.inf, np.sqrt(variances))
    return Effects(estimates * (verdicts != CONSTANT), errors, verdicts)


def _warm_up(chain: Chain, n_draws: int) -> None:
    stage_length = n_draws // _WARM_UP_STAGES
    for draw in range(1, n_draws + 1):
        chain.advance(warming_up=True)
        if draw % stage_length == 0 and draw < _ADAPTING_SHARE * n_draws:
            chain.adapt()


def _collect_draws(
    chain: Chain,
    n_draws: int,
    network: Network,
    pairs: ObservedPairs,
    max_pairs: int,
    rng: np.random.Generator,
) -> _PosteriorDraws:
    """Advance a chain that runs on `pairs`, and record its draws."""
    n_layers = len(network.layers)
    is_case_control = pairs.offsets.any()
    draws_per_sample = n_draws // _FRESH_SAMPLES
    coefficients: list[Floats] = []
    corrections: list[Floats] = []
    mean_probabilities = np.zeros(len(pairs.first))
    for draw in range(1, n_draws + 1):
        chain.advance(warming_up=False)
        step = chain.newton_step()  # It has an entry for each layer's μ, and then for each β.
        coefficients.append(chain.point.coefficients + step[n_layers:])
        mean_probabilities += chain.probabilities / n_draws
        # Positions fit a case-control sample too well, which inflates β. A fresh one shows how far.
        if is_case_control and draw % draws_per_sample == 0:
            fresh_step = chain.refitting_step(observed_pairs(network, max_pairs, rng))
            corrections.append((fresh_step - step)[n_layers:])
    return _PosteriorDraws(coefficients, corrections, mean_probabilities)


def _variances(
    network: Network, pairs: ObservedPairs, draws: _PosteriorDraws, curvature: Curvature
) -> Floats:
    """Return the variance of each β, by the law of total variance and with a sandwich term."""
    n_layers = len(network.layers)
    given_positions = np.diag(curvature.covariance)[n_layers:]
    from_positions = np.var(draws.coefficients, axis=0)
    from_dyads = _variance_from_dyads(network, pairs, draws.mean_probabilities, curvature)
    return given_positions + from_positions + from_dyads


def _variance_from_dyads(
    network: Network, pairs: ObservedPairs, probabilities: Floats, curvature: Curvature
) -> Floats:
    """Return the variance that is added if the arcs and layers of a dyad depend on one another.

    A dyad is two nodes, in either order. The result is the sandwich estimate with dyads as clusters
    less the one with independent pairs, and at least 0.
    """
    n_layers = len(network.layers)
    space = network.space
    if n_layers == 1 and not space.directed:
        return np.zeros(len(network.covariates))

    # A pair's influence on β is its residual, times its row of the design with α following, times
    # the covariance.
    covariance = curvature.covariance[:, n_layers:]
    through_popularity = curvature.popularity_response @ covariance
    influence = covariance[pairs.layers] + pairs.covariates @ covariance[n_layers:]
    influence -= through_popularity[pairs.first] + through_popularity[pairs.second]
    influence *= (pairs.linked - probabilities)[:, None]

    lower_nodes, higher_nodes = np.sort(space.nodes(pairs.first, pairs.second), axis=0)
    keys, dyads = np.unique(lower_nodes * space.n_nodes + higher_nodes, return_inverse=True)
    dyad_influence = csr.sums_by(dyads, influence, len(keys))
    return (np.square(dyad_influence).sum(axis=0) - np.square(influence).sum(axis=0)).clip(0)


def _verdicts(network: Network, pairs: ObservedPairs, variances: Floats) -> Indices:
    """Return for each covariate the worst verdict that applies to it."""
    centered = pairs.covariates - pairs.covariates.mean(axis=0, dtype=np.float64)
    gram = centered.T @ centered
    sums_of_squares = np.diag(gram) + _MIN_SUM_OF_SQUARES
    constant = sums_of_squares < _CONSTANT_VARIANCE * len(pairs.first)
    inflation = _inflation_factors(gram, sums_of_squares, constant)

    verdicts = np.full(len(network.covariates), SOUND)
    verdicts[_is_additive(network, pairs, sums_of_squares)] = ADDITIVE
    verdicts[inflation > _CORRELATED_INFLATION] = CORRELATED
    verdicts[(variances > _SEPARATED_VARIANCE) | _separates(pairs)] = SEPARATED
    verdicts[inflation > _COLLINEAR_INFLATION] = COLLINEAR
    verdicts[constant] = CONSTANT
    return verdicts


def _inflation_factors(gram: Floats, sums_of_squares: Floats, constant: Flags) -> Floats:
    """Return the variance inflation factors: the diagonal of the inverse correlation matrix.

    A constant covariate counts as uncorrelated with the others.
    """
    norms = np.sqrt(sums_of_squares)
    correlations = gram / norms / norms[:, None] * np.outer(~constant, ~constant)
    diagonal = np.where(constant, 1.0, 0.0) + _INFLATION_RIDGE
    return np.diag(np.linalg.inv(correlations + np.diag(diagonal)))


def _is_additive(network: Network, pairs: ObservedPairs, sums_of_squares: Floats) -> Flags:
    """Mark the covariates that are sums of terms for single nodes, by formula or in effect."""
    n_layers = len(network.layers)
    # With weights of 1 and α left free, the information is the residual sum of squares of a
    # regression on the slots.
    regression = Curvature.of(
        pairs,
        weights=np.ones(len(pairs.first)),
        precisions=np.full(network.space.n_slots, _FLAT_PRECISION),
        n_layers=n_layers,
    )
    unexplained = np.diag(regression.information)[n_layers:]
    by_formula = np.isin(network.covariates.table.formulas, [SUM, SENDER, RECEIVER])
    return by_formula | (unexplained < _ADDITIVE_SHARE * sums_of_squares)


def _separates(pairs: ObservedPairs) -> Flags:
    """Mark the covariates by which links and non-links overlap in one value at most."""
    links = pairs.covariates[pairs.linked == 1]
    non_links = pairs.covariates[pairs.linked == 0]
    links_above = links.min(axis=0, initial=np.inf) >= non_links.max(axis=0, initial=-np.inf)
    links_below = links.max(axis=0, initial=-np.inf) <= non_links.min(axis=0, initial=np.inf)
    return links_above | links_below
