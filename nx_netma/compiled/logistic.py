"""The logistic loss and its gradient on `Lanes`, for any logit without overflow.

libm's exponential and logarithm take one number at a time, so polynomials stand in for them.
"""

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


def _approximating_polynomial(
    function: Callable[[Floats], Floats], stop: float, degree: int
) -> tuple[float, ...]:
    """Return the coefficients, highest power first, that approximate `function` on [0, stop]."""
    series = np.polynomial.Chebyshev.interpolate(function, degree, domain=[0, stop])
    lowest_first = series.convert(kind=np.polynomial.Polynomial).coef
    return tuple(float(coefficient) for coefficient in reversed(lowest_first))


_EXP2 = _approximating_polynomial(np.exp2, stop=1, degree=4)
"""2^x on [0, 1], with a relative error of 4e-6."""

_LOG_OVER_X = _approximating_polynomial(lambda x: -np.log1p(-x) / x, stop=0.5, degree=6)
"""−log(1 − x)/x on [0, ½], with a relative error of 2e-6. Multiplied by x, it gives a logarithm
whose relative error is as small even where x is tiny."""

_LOG2_E = float(np.log2(np.e))

_MAX_EXPONENT = 60
"""Odds are kept between 2⁻⁶⁰ and 2⁶⁰, about half of float32's range of exponents. That keeps them
and their products clear of overflow, and of subnormal numbers, which are slow."""


@helper
def _horner(coefficients: tuple[float, ...], x: Lanes) -> Lanes:
    """Evaluate a polynomial at x by Horner's rule. The highest power comes first."""
    value = repeat(coefficients[0])
    for index in range(1, len(coefficients)):
        value = value * x + coefficients[index]
    return value


@helper
def _exp(x: Lanes) -> Lanes:
    """Return e^x as 2^fraction · 2^whole, within the bounds of _MAX_EXPONENT."""
    exponent = x * _LOG2_E
    exponent = if_above(exponent, -_MAX_EXPONENT, exponent, -_MAX_EXPONENT)
    exponent = if_above(_MAX_EXPONENT, exponent, exponent, _MAX_EXPONENT)
    whole = floor(exponent)
    return _horner(_EXP2, exponent - whole) * power_of_two(whole)


@helper
def to_residuals(
    logits: Floats, size: int, outcomes: Floats | Indices, first: int, with_loss: bool
) -> float:
    """Replace each logit θ of ``logits[:size]`` by its weighted residual w·(a − σ(θ)).

    ``outcomes[first : first + size]`` holds the weight w for a link (a = 1), −w for a non-link
    (a = 0), and 0 for a pair that does not count. `size` must be a multiple of WIDTH.

    Return the loss Σ w·(log(1 + e^θ) − a·θ) if `with_loss` is set, and otherwise 0.
    """
    loss = repeat(0)
    for start in range(0, size, WIDTH):
        outcome = load(outcomes, first + start)
        logit = load(logits, start)
        odds = _exp(logit)
        # The error |a − σ(θ)| is 1/(1 + odds) for a link, and odds/(1 + odds) for a non-link.
        error = if_above(outcome, 0, 1, odds) / (1 + odds)
        store(logits, start, outcome * error)
        if with_loss:
            # The loss is −log(1 − error). Past ½, where the polynomial ends, it is written as
            # |θ| − log(error), so that the logarithm is always −log(1 − x) for an x up to ½.
            x = if_above(error, 0.5, 1 - error, error)
            linear_part = if_above(error, 0.5, magnitude(logit), 0)
            loss = loss + magnitude(outcome) * (linear_part + _horner(_LOG_OVER_X, x) * x)
    return total(loss)
