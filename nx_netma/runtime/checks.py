"""Checks of single arguments. Each error says what was given and what is allowed."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import TypeAlias, TypeVar, cast

import numpy as np

Word = TypeVar("Word", bound=str)

Seed: TypeAlias = int | np.integer | np.random.Generator | np.random.RandomState | None

_SEED_WORDS = 4
"""The integers that are drawn from a RandomState: about the 128 bits that seed a Generator."""


def integer(name: str, value: object, minimum: int) -> int:
    """Return `value` as an int, if it is a whole number of at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise ValueError(f"{name} must be an integer of at least {minimum}, got {value!r}")
    return int(value)


def positive(name: str, value: object, below: float = math.inf) -> float:
    """Return `value` as a float, if it lies strictly between 0 and `below`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < below:
        limit = f" and below {below:g}" if below < math.inf else ""
        raise ValueError(f"{name} must be a finite number above 0{limit}, got {value!r}")
    return float(value)


def word(name: str, value: object, allowed: Collection[Word]) -> Word:
    """Return `value`, if it is one of the words allowed."""
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}, got {value!r}")
    return cast(Word, value)


def generator(seed: Seed) -> np.random.Generator:
    """Return the random generator that `seed` stands for."""
    if isinstance(seed, np.random.RandomState):
        return np.random.default_rng(seed.randint(np.iinfo(np.int32).max, size=_SEED_WORDS))
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(integer("seed, unless a NumPy generator or None,", seed, 0))
