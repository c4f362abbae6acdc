"""The logistic loss and its slope, for any logit without overflow."""

from collections.abc import Callable

import numpy as np

from nx_netma.runtime.arrays import Floats, Indices

from . import helper
from .lanes import (
    WIDTH,
    Lanes,
    floor,
    if_above,
    load,
    magnitude,
    power_of_two,
    repeat,
    store,
    total,
)


def _polynomial(
    function: Callable[[Floats], Floats], stop: float, degree: int
) -> tuple[float, ...]:
    """Return the coefficients, highest first, that approximate `function` on [0, stop]."""
    series = np.polynomial.Chebyshev.interpolate(function, degree, domain=[0, stop])
    return tuple(map(float, series.convert(kind=np.polynomial.Polynomial).coef[::-1]))


# These degrees give relative errors of 4e-6 and 2e-6.
_EXP2 = _polynomial(np.exp2, 1, 4)
_LOG_OVER_X = _polynomial(lambda x: -np.log1p(-x) / x, 0.5, 6)
_LOG2_E = float(np.log2(np.e))


@helper
def _horner(coefficients: tuple[float, ...], x: Lanes) -> Lanes:
    value = repeat(coefficients[0])
    for power in range(1, len(coefficients)):
        value = value * x + coefficients[power]
    return value


@helper
def _exp(x: Lanes) -> Lanes:
    """e^x, kept between 2⁻⁶⁰ and 2⁶⁰, clear of overflow and of slow subnormal numbers."""
    exponent = x * _LOG2_E
    exponent = if_above(exponent, -60, exponent, -60)
    exponent = if_above(60, exponent, exponent, 60)
    whole = floor(exponent)
    return _horner(_EXP2, exponent - whole) * power_of_two(whole)


@helper
def to_residuals(
    logits: Floats, size: int, outcomes: Floats | Indices, first: int, with_loss: bool
) -> float:
    """Replace ``logits[:size]`` by w·(a − σ(θ)), and return Σ w·(log(1 + e^θ) − a·θ) if asked.

    ``outcomes[first:]`` holds w for a link (a = 1), −w for a non-link, and 0 for a pair that does
    not count.
    """
    loss = repeat(0)
    for start in range(0, size, WIDTH):
        outcome, logit = load(outcomes, first + start), load(logits, start)
        odds = _exp(logit)
        error = if_above(outcome, 0, 1, odds) / (1 + odds)
        store(logits, start, outcome * error)
        if with_loss:
            # The loss is −log(1 − error), which for a large error is |θ| − log(error).
            smaller = if_above(error, 0.5, 1 - error, error)
            excess = if_above(error, 0.5, magnitude(logit), 0)
            loss = loss + magnitude(outcome) * (excess + _horner(_LOG_OVER_X, smaller) * smaller)
    return total(loss)
