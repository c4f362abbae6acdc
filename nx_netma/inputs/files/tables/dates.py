"""Dates as people and spreadsheets spell them: 2024-03-01, 1/3/24 2:05 PM, March 1st, 2024."""

import re
from collections.abc import Collection
from datetime import datetime

from nx_netma.runtime.flags import DATE_ORDERS

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH_LETTERS = 3
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}"  # "September" has six letters more.
_ORDINAL = r"(?:st|nd|rd|th)?"
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"  # A weekday, which is ignored.
    rf"(\d{{1,4}}|{_MONTH}){_ORDINAL}"  # The first field: a year, a month or a day.
    r"(\.? ?|[-/年])(?<![\d])"  # The separator, which may be empty after a word.
    rf"(\d\d?|{_MONTH}){_ORDINAL}"  # The second field: a month or a day.
    r"(?:[-/月]|[.,] ?| )"
    r"(\d{4}|\d\d?)日?"  # The third field: a year or a day.
    r"(?:(?:,? |T)(\d\d?)"  # The hour, if there is a time of day.
    r"(:\d\d(?::\d\d(?:[.,]\d+)?)?)"  # The minutes, with any seconds.
    r"\s?([ap]m)?"
    r"\s?(z|utc|gmt|[-+]\d\d:?\d\d)?)?",  # The time zone.
    re.IGNORECASE,
)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")

_FULL_YEAR_DIGITS = 4
_LAST_SHORT_YEAR = "68"
"""A year of two digits lies between 1969 and 2068, as it does for `time.strptime`."""

_HOURS_ON_CLOCK = 12


def is_date(cell: str) -> bool:
    """Whether a cell is a date with the day first or with the month first."""
    return any(dates_of([cell], order) for order in DATE_ORDERS)


def dates_of(cells: Collection[str], order: str | None) -> dict[str, datetime] | None:
    """Return what the distinct cells of a column mean, if all are dates and there is no doubt.

    `order` is "day-first" or "month-first". Without it both are tried, and a column that they read
    differently gives None.
    """
    if all(map(_ISO_DATE.match, cells)):
        try:
            return dict(zip(cells, map(datetime.fromisoformat, cells), strict=True))
        except ValueError:
            pass  # Such as 2024-03-01 2:05 PM.
    if order:
        return _parse_dates(cells, month_first=order == "month-first", dots_put_day_first=False)
    # Nobody who writes 01.02.2024 means January.
    day_first = _parse_dates(cells, month_first=False, dots_put_day_first=True)
    month_first = _parse_dates(cells, month_first=True, dots_put_day_first=True)
    if day_first and month_first and day_first != month_first:
        return None
    return day_first or month_first


def _parse_dates(
    cells: Collection[str], *, month_first: bool, dots_put_day_first: bool
) -> dict[str, datetime] | None:
    """Return each cell's date, or None if any is not a date in this order."""
    try:
        return {cell: _parse_date(cell, month_first, dots_put_day_first) for cell in cells}
    except ValueError:
        return None


def _parse_date(cell: str, month_first: bool, dots_put_day_first: bool) -> datetime:
    """Return a cell's date, or raise ValueError. The order matters only for such as 01/02/2024."""
    match = _DATE.fullmatch(cell)
    if match is None:
        raise ValueError(cell)
    first, separator, second, third, hour_text, minutes, am_or_pm, zone = match.groups("")
    if separator in ("", " ") and first.isdecimal() and second.isdecimal():
        raise ValueError(cell)  # "1 2 24" is only three numbers.

    if first.isdecimal() and len(first) > 2:
        year = first
        month = second
        day = third
    elif first.isalpha() or (
        month_first and second.isdecimal() and not (dots_put_day_first and "." in separator)
    ):
        month = first
        day = second
        year = third
    else:
        day = first
        month = second
        year = third

    if len(year) == 2:
        year = ("19" if year > _LAST_SHORT_YEAR else "20") + year
    elif len(year) != _FULL_YEAR_DIGITS:
        raise ValueError(cell)
    if month.isalpha():
        month_number = _MONTHS.index(month[:_MONTH_LETTERS].lower()) + 1
    else:
        month_number = int(month)
    hour = int(hour_text or 0)
    if am_or_pm:
        hour %= _HOURS_ON_CLOCK
        if am_or_pm.lower() == "pm":
            hour += _HOURS_ON_CLOCK
    if zone.isalpha():  # UTC or GMT.
        zone = "Z"
    return datetime.fromisoformat(
        f"{year}-{month_number:02}-{int(day):02}T{hour:02}{minutes or ':00'}{zone}"
    )
