"""Shifts of the logits for the pairs of which the regression had no true examples.

These are the pairs of a node without links, and missing pairs that crowd around certain nodes. For
both, the links that the regression expects are brought toward what the degrees make plausible.
"""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy.special import expit

from nx_netma.budget import Budget
from nx_netma.candidates.shift import shift_to_total
from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Floats, Indices, Pairs

LogitFunction: TypeAlias = Callable[[Indices, Indices, int], Floats]
"""From ``(rows, cols, layer)`` to those pairs' logits without any correction."""

_CAP_OVER_MEDIAN = 1.2
"""An isolated node may expect a little more than the links of the median node."""

_FEW_ISOLATED = 3
"""Past so many isolated nodes the cap grows with the square of their number, and soon holds none
back."""

# The links that isolated slots expect are estimated from a few of them, the probes, since they
# differ only by their attributes. Each is paired with so many of the busiest partners, which get
# most of the probability, and with an even sample of about as many others.
_MAX_PROBES = 16
_BUSIEST_PARTNERS = 2000

_MAX_MISSING_SHIFT = 0.6
"""Degrees say only roughly how many links are missing, so they may change the odds by a factor of
no more than e^0.6, about 1.8."""

_SHARE_OF_PAIR_BUDGET = 0.25
"""The mean probability of the missing pairs is taken over at most this share of `Budget.pairs`."""

_SCALING_ROUNDS = 30
"""The rounds of iterative scaling. The shift that it leads to is bounded and rough in any case."""

_PRIOR_LINKS = 0.01
"""A hundredth of a link keeps a slot that was never observed at the usual rate."""


def isolated_shifts(network: Network, layer: int, logits_of: LogitFunction) -> Floats:
    """Return for each group of slots the shift, at most 0, for the pairs of an isolated slot.

    It lets such a slot expect about as many links as the median one, at most. A leaf looks isolated
    once its own link is left out. So the regression credits the truly isolated nodes with the links
    of all leaves, which is far too many for each if they are few. Where they are many its estimate
    is sound, and the cap is raised.
    """
    groups = network.space.groups()
    degrees = csr.degrees(network.double_covers[layer])
    open_slots = network.open_slots(layer)
    shifts = np.zeros(len(groups))
    for index, (group, partner_group) in enumerate(zip(groups, reversed(groups), strict=True)):
        members = group.start + np.flatnonzero(open_slots[group])
        isolated = members[degrees[members] == 0]
        if not 0 < len(isolated) < len(members):
            continue
        median_degree = max(float(np.median(degrees[members])), 1)
        trust = max(len(isolated) / _FEW_ISOLATED, 1) ** 2
        cap = _CAP_OVER_MEDIAN * median_degree * trust
        if cap >= partner_group.stop - partner_group.start:
            continue  # No slot can expect more links than it has partners.
        probes = isolated[:: math.ceil(len(isolated) / _MAX_PROBES)]
        partners, partner_weights = _sample_partners(partner_group, degrees)
        rows, cols = _pair_all(network, probes, partners)
        possible = network.possible(rows, cols, layer)
        logits = logits_of(rows[possible], cols[possible], layer)
        weights = np.tile(partner_weights, len(probes))[possible]
        shifts[index] = _shift_down_to(cap, logits, weights, len(probes))
    return shifts


def _sample_partners(group: slice, degrees: Indices) -> tuple[Indices, Indices]:
    """Return the group's busiest slots and a sample of the rest, and how many each stands for."""
    by_degree = group.start + np.argsort(-degrees[group], kind="stable")
    stride = max(len(by_degree) // _BUSIEST_PARTNERS, 1)
    busiest = by_degree[:_BUSIEST_PARTNERS]
    others = by_degree[_BUSIEST_PARTNERS::stride]
    weights = np.repeat([1, stride], [len(busiest), len(others)])
    return np.append(busiest, others), weights


def _pair_all(network: Network, probes: Indices, partners: Indices) -> Pairs:
    """Return the pairs of nodes for each probe in turn with every partner."""
    ends = [np.repeat(probes, len(partners)), np.tile(partners, len(probes))]
    first, second = np.sort(ends, axis=0)
    return network.space.nodes(first, second)


def _shift_down_to(cap: float, logits: Floats, weights: Indices, n_probes: int) -> float:
    """Return the shift, at most 0, with which the probes expect at most `cap` links each."""
    return shift_to_total(lambda shift: weights @ expit(logits + shift), cap * n_probes, highest=0)


def missing_shift(network: Network, layer: int, logits_of: LogitFunction, budget: Budget) -> float:
    """Return the shift that brings the missing pairs' expected links toward what degrees imply."""
    rows, cols = network.space.marked(network.missing[layer])
    if not len(rows):
        return 0.0
    # The seed is fixed, since an update makes the corrections again and has no generator.
    shuffled = np.random.default_rng(0).permutation(len(rows))
    sampled = shuffled[: int(_SHARE_OF_PAIR_BUDGET * budget.pairs)]
    logits = logits_of(rows[sampled], cols[sampled], layer)
    wanted_density = links_among_missing(network, layer) / len(rows)
    return shift_to_total(
        lambda shift: expit(logits + shift).mean(),
        wanted_density,
        lowest=-_MAX_MISSING_SHIFT,
        highest=_MAX_MISSING_SHIFT,
    )


def links_among_missing(network: Network, layer: int) -> float:
    """Return how many links the missing pairs hold, if each slot links at its observed rate.

    In Chung and Lu's model two slots are linked with the probability rate_s·rate_t. So a slot's
    degree should be its rate times its *exposure*, the sum of the rates of its observed partners.
    Iterative scaling finds the rates that make it so. The additions of 1e-9 keep every rate
    positive and finite where there are no links, or no observed pairs.
    """
    space = network.space
    degrees = csr.degrees(network.double_covers[layer]).astype(np.float64)
    missing = space.double_cover(network.missing[layer])
    rates = np.sqrt(degrees + 1e-9)
    for _ in range(_SCALING_ROUNDS):
        group_totals = np.bincount(space.slot_groups, weights=rates)
        partner_totals = group_totals[::-1][space.slot_groups]
        exposure = partner_totals - missing @ rates
        if len(space.groups()) == 1:
            exposure -= rates  # A slot is not its own partner.
        usual_rate = (degrees.sum() + 1e-9) / (exposure.sum() + 1e-9)
        smoothed_exposure = exposure.clip(0) + _PRIOR_LINKS / usual_rate
        # This is the geometric mean of the old rate and degree/exposure, which alone would swing.
        rates = np.sqrt(rates * (degrees + _PRIOR_LINKS) / smoothed_exposure)
    first, second = csr.entries(missing)
    probabilities = np.minimum(rates[first] * rates[second], 1)
    return float(probabilities.sum() / 2)  # Each pair is listed in both orders.
