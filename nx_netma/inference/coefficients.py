"""The covariates' effects, with standard errors. docs/effects.md describes the method."""

from typing import NamedTuple

import numpy as np

from nx_netma.network import Network, csr
from nx_netma.network.covariates import MATRIX
from nx_netma.runtime.arrays import Flags, Floats, Indices
from nx_netma.specification import Specification

from .curvature import Curvature
from .likelihood import Observations, observations
from .sampler import LEAPS, Chain

SOUND, ADDITIVE, CORRELATED, SEPARATED, COLLINEAR, CONSTANT = range(6)
"""How well the links can tell an effect."""

_MOST_DRAWS, _FEWEST_DRAWS = 400, 50
_FRESH_SAMPLES = 6
_HIGH_INFLATION, _NO_INFORMATION = 10, 1e4
"""Factors by which the other covariates inflate a variance."""


class Effects(NamedTuple):
    """In log-odds per standardized unit."""

    estimates: Floats
    errors: Floats
    verdicts: Indices


def effects_of(network: Network, spec: Specification) -> Effects:
    count, layers, rng = len(network.covariates), len(network.layers), np.random.default_rng(0)
    if not sum(network.link_counts):
        return Effects(np.zeros(count), np.full(count, np.inf), np.full(count, CONSTANT))
    terms = spec.budget.sampled_terms / LEAPS
    most = max(round(terms / _FEWEST_DRAWS), 2 * network.space.n_slots)
    pairs = observations(network, most, rng)
    draws = int(np.clip(terms / max(len(pairs.first), 1), _FEWEST_DRAWS, _MOST_DRAWS))
    chain, warm_up = Chain(network, spec, pairs, rng), 2 * draws // 5
    for draw in range(1, warm_up + 1):
        chain.advance(tuning=True)
        if draw % (warm_up // 4) == 0 and draw < 0.9 * warm_up:
            chain.adapt()
    means, corrections, probabilities = [], [], np.zeros(len(pairs.first))
    for draw in range(1, draws - warm_up + 1):
        chain.advance(tuning=False)
        means.append((chain.at.fixed + chain.fixed_step())[layers:])
        probabilities += chain.probabilities / (draws - warm_up)
        # Positions fit a case-control sample too well, which inflates β. A fresh one shows how far.
        if pairs.offsets.any() and draw % ((draws - warm_up) // _FRESH_SAMPLES) == 0:
            step = chain.step_on(observations(network, most, rng))
            corrections.append((step - chain.fixed_step())[layers:])
    estimates = np.mean(means, axis=0) + (np.mean(corrections, axis=0) if corrections else 0)
    # The variance given the positions, that which they add, and that from dependent arcs.
    variances = np.diag(chain.curvature.covariance)[layers:] + np.var(means, axis=0)
    variances += _from_dyads(network, pairs, probabilities, chain.curvature)
    verdicts = _verdicts(network, pairs, variances)
    errors = np.where(verdicts >= SEPARATED, np.inf, np.sqrt(variances))
    return Effects(estimates * (verdicts != CONSTANT), errors, verdicts)


def _from_dyads(
    network: Network, pairs: Observations, probabilities: Floats, curvature: Curvature
) -> Floats:
    """Return the variance that is added if one pair's arcs and layers depend on one another."""
    layers, space = len(network.layers), network.space
    if layers == 1 and not space.directed:
        return np.zeros(len(network.covariates))
    columns = curvature.covariance[:, layers:]
    follows = curvature.shear @ columns
    influence = columns[pairs.layers] + pairs.covariates @ columns[layers:]
    influence -= follows[pairs.first] + follows[pairs.second]
    influence *= (pairs.linked - probabilities)[:, None]
    ends = np.sort(space.nodes(pairs.first, pairs.second), axis=0)
    dyads = np.unique(ends[0] * space.n_nodes + ends[1], return_inverse=True)[1]
    together = csr.sums_by(dyads, influence, int(dyads.max()) + 1)
    return (np.square(together).sum(axis=0) - np.square(influence).sum(axis=0)).clip(0)


def _verdicts(network: Network, pairs: Observations, variances: Floats) -> Indices:
    layers, slots, ones = len(network.layers), network.space.n_slots, np.ones(len(pairs.first))
    centered = pairs.covariates - pairs.covariates.mean(axis=0, dtype=np.float64)
    gram = centered.T @ centered
    sizes = np.diag(gram) + 1e-300
    constant = sizes < 1e-9 * len(ones)
    correlations = gram / np.sqrt(sizes) / np.sqrt(sizes)[:, None] * np.outer(~constant, ~constant)
    inflation = np.diag(np.linalg.inv(correlations + np.diag(constant + 1e-7)))
    free = Curvature.of(pairs, ones, np.full(slots, 1e-6), layers)
    additive = np.diag(free.information)[layers:] < 0.01 * sizes
    verdicts = np.where(additive | (network.covariates.table.formulas > MATRIX), ADDITIVE, SOUND)
    verdicts[inflation > _HIGH_INFLATION] = CORRELATED
    verdicts[(variances > 4) | _separates(pairs)] = SEPARATED
    verdicts[inflation > _NO_INFORMATION] = COLLINEAR
    verdicts[constant] = CONSTANT
    return verdicts


def _separates(pairs: Observations) -> Flags:
    """Mark the covariates by which links and non-links overlap in one value at most."""
    links, others = (pairs.covariates[pairs.linked == state] for state in (1, 0))
    above = links.min(axis=0, initial=np.inf) >= others.max(axis=0, initial=-np.inf)
    return above | (links.max(axis=0, initial=-np.inf) <= others.min(axis=0, initial=np.inf))
