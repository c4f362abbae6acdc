"""Numbers as people and spreadsheets spell them: 0,5 and 1.234,5 and $1,200.50 and (3.00) and 12%.

The *decimal mark* is a period or a comma. The other of the two may group the thousands.
"""

import re
from collections.abc import Collection, Iterable

_OTHER_MARK = {".": ",", ",": "."}

_PLAIN_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?")
_FORMATTED_NUMBER = re.compile(
    r"(\()?"  # Accountants put a negative number in parentheses.
    r"([-+−]?)"  # The sign.
    r"[$€£¥]?\s?"
    r"(-?[\d.,][\d.,'\u2019\s]*?(?:[eE][-+]?\d+)?)"  # The digits, with their marks and exponent.
    r"\s?([%$€£¥]?)"  # The unit.
    r"(?(1)\))"
)
_MAX_FORMATTED_LENGTH = 60
"""A longer cell is text. No number needs so many characters, and the pattern backtracks."""

_GROUPED_BY = {mark: re.compile(rf"-?[1-9]\d{{0,2}}({re.escape(mark)}\d{{3}})+") for mark in ".,"}
"""A whole number with its thousands grouped by each mark, such as 1,200,000."""

_SPACE_BETWEEN_THOUSANDS = re.compile(r"(?<=\d)['\u2019\s](?=\d{3}(?!\d))")
"""The space of 1 200, or the Swiss apostrophe of 1'200."""

_CODE = re.compile(r"^[-+]?0\d|\d{19}", re.MULTILINE)
"""A leading zero, as in 007, or more digits than a 64-bit integer is sure to hold."""


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark, and with no grouping or unit."""
    return _PLAIN_NUMBER.fullmatch(cell) is not None


def evident_decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the mark of a cell such as 0,125 or 2.5, in which it cannot be grouping thousands."""
    text = "\n".join(cells)
    for mark in ".,":
        below_one = rf"0[{mark}]\d+"
        not_three_decimals = rf"\d+[{mark}](\d\d?|\d{{4,}})"
        if re.search(rf"^-?({below_one}|{not_three_decimals})$", text, re.MULTILINE):
            return mark
    return None


def numbers_of(cells: Collection[str], usual_mark: str) -> dict[str, int | float] | None:
    """Return what the distinct cells of a column mean, if all are numbers.

    Only the whole column can tell whether 1,200 is above a thousand. Where it does not either,
    `usual_mark` is taken as the decimal mark. The numbers are all integers or all floats.
    """
    text = "\n".join(cells)  # One search of the whole column is quicker than one in each cell.
    if _are_codes(text):
        return None
    if _are_in_python_syntax(text, usual_mark):
        parse = float if re.search("[.eE]", text) else int
        try:
            return dict(zip(cells, map(parse, cells), strict=True))
        except ValueError:
            pass  # Such as 1.200.000.
    return _formatted_numbers_of(cells, text, usual_mark)


def _are_codes(text: str) -> bool:
    """Whether a column holds postal codes, account numbers or the like, whose digits matter."""
    return _CODE.search(text) is not None and "." not in text and "," not in text


def _are_in_python_syntax(text: str, usual_mark: str) -> bool:
    """Whether a column has only the characters of a float, and any period is a decimal mark."""
    has_other_characters = re.search(r"[^\d\n.eE+-]", text) is not None
    return not has_other_characters and (usual_mark == "." or "." not in text)


def _formatted_numbers_of(
    cells: Collection[str], text: str, usual_mark: str
) -> dict[str, int | float] | None:
    """Parse numbers with units, grouping or decimal commas. `text` is all the cells together."""
    numerals = []
    factors = []
    for cell in cells:
        match = _FORMATTED_NUMBER.fullmatch(cell) if len(cell) <= _MAX_FORMATTED_LENGTH else None
        if match is None:
            return None
        parenthesis, sign, numeral, unit = match.groups()
        numerals.append(_SPACE_BETWEEN_THOUSANDS.sub("", numeral))
        factor = -1.0 if parenthesis or sign in ("-", "−") else 1.0
        factors.append(factor / 100 if unit == "%" else factor)

    decimal_mark = _decimal_mark_of(numerals, usual_mark)
    if not _are_grouped_in_threes(numerals, decimal_mark):
        return None
    grouping_mark = _OTHER_MARK[decimal_mark]
    try:
        values = [
            float(numeral.replace(grouping_mark, "").replace(decimal_mark, ".")) * factor
            for numeral, factor in zip(numerals, factors, strict=True)
        ]
    except ValueError:
        return None
    if re.search(f"[{decimal_mark}eE%]", text):
        return dict(zip(cells, values, strict=True))
    return dict(zip(cells, map(int, values), strict=True))


def _decimal_mark_of(numerals: list[str], usual_mark: str) -> str:
    """Return the decimal mark that a column's numerals show, or else the usual one."""
    for mark, other in _OTHER_MARK.items():
        # A mark that occurs twice, or before the other, groups thousands: 1,200,000 or 1,200.5.
        marked = [numeral for numeral in numerals if mark in numeral]
        if any(
            numeral.count(mark) > 1 or numeral.rfind(other) > numeral.rfind(mark)
            for numeral in marked
        ):
            return other
    for mark, other in _OTHER_MARK.items():
        marked = [numeral for numeral in numerals if mark in numeral]
        if not marked:
            continue
        if not all(map(_GROUPED_BY[mark].fullmatch, marked)):
            return mark
        # In a column that also holds 980, the cell 1,200 is more likely 1200 than 1.2.
        if mark == usual_mark and any(re.fullmatch(r"-?\d{3}", numeral) for numeral in numerals):
            return other
    return usual_mark


def _are_grouped_in_threes(numerals: list[str], decimal_mark: str) -> bool:
    """Whether the other mark stands only between thousands, as it does not in 1.2.2024."""
    grouping_mark = _OTHER_MARK[decimal_mark]
    grouped = _GROUPED_BY[grouping_mark]
    return all(
        grouped.fullmatch(numeral.split(decimal_mark)[0])
        for numeral in numerals
        if grouping_mark in numeral
    )
