"""Whether a printed result is the one that the manual shows.

Words and whole numbers must match. Decimals may differ as much as they do between processors, whose
float32 sums round differently and so lead training along slightly different paths. The tolerances
are about twice the largest gaps between the examples under AVX2 and under plain SSE2, on the newest
and the oldest dependencies.
"""

import re
from decimal import Decimal
from typing import NamedTuple

_LOG_ODDS_TOLERANCE = 0.15
"""For numbers below 1, which are mostly probabilities and scores. It allows 0.04 around 0.5, and
0.01 around 0.93."""

_RELATIVE_TOLERANCE = 0.03
"""For larger numbers."""

_DECIMAL = re.compile(r"[-+]?\d+\.\d+(?:e[-+]\d+)?|\d+%")
_LONG_FLOAT = re.compile(r"\d+\.\d{7,}(?:e[-+]\d+)?")
_WRAPPED_LINE = re.compile(r"^(?=\S)((?!.*  ).{60,})\n(?=\S)", re.MULTILINE)
"""A long line of prose. Unlike a row of a table, it has no two spaces in a row."""

_BETWEEN_ITEMS = re.compile(r"\n|(?<=\)), (?=\()")


class _Number(NamedTuple):
    value: float
    last_digit: float


class _Item(NamedTuple):
    """A line, or a tuple in a list."""

    words: list
    numbers: list


def about_the_same(shown, printed):
    """Lines and tuples may change places, if their numbers are near ties."""
    shown_items = _items(shown)
    printed_items = _items(printed)
    if len(shown_items) != len(printed_items):
        return False
    in_place = map(_fits_the_place, shown_items, printed_items)
    return all(in_place) and _each_has_a_twin(shown_items, printed_items)


def with_long_floats_rounded(text):
    """Keep two significant digits of a float that was printed in full, as the manual shows them."""
    return _LONG_FLOAT.sub(lambda number: f"{float(number.group()):#.2g}", text)


def _fits_the_place(shown, printed):
    if not shown.numbers:  # Then nothing shows that two items are tied.
        return shown == printed
    return _have_near_numbers(shown, printed)


def _each_has_a_twin(shown_items, printed_items):
    unmatched = list(printed_items)
    for shown in shown_items:
        alike = [item for item in unmatched if item.words == shown.words]
        twins = [item for item in alike if _have_near_numbers(shown, item)]
        if not twins:
            return False
        unmatched.remove(twins[0])
    return True


def _have_near_numbers(shown, printed):
    if len(shown.numbers) != len(printed.numbers):
        return False
    return all(map(_is_near, shown.numbers, printed.numbers))


def _is_near(shown, printed):
    # Two numbers on either side of a boundary round to values a whole last digit apart.
    rounding = shown.last_digit * (1 + 1e-9)
    return abs(shown.value - printed.value) <= _tolerance(abs(shown.value)) + rounding


def _tolerance(size):
    if size < 1:
        return _LOG_ODDS_TOLERANCE * size * (1 - size)
    return _RELATIVE_TOLERANCE * size


def _items(text):
    unwrapped = _WRAPPED_LINE.sub(r"\1 ", text)  # A paragraph may be wrapped at other places.
    parts = [part.strip(" [],") for part in _BETWEEN_ITEMS.split(unwrapped) if part.strip()]
    return [
        _Item(_DECIMAL.sub("#", part).split(), list(map(_number, _DECIMAL.findall(part))))
        for part in parts
    ]


def _number(text):
    if text.endswith("%"):
        return _Number(float(text.removesuffix("%")) / 100, last_digit=0.01)
    return _Number(float(text), last_digit=10.0 ** Decimal(text).as_tuple().exponent)
