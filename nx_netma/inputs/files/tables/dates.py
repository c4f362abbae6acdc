"""Dates as people and spreadsheets spell them."""

import re
from collections.abc import Collection
from datetime import datetime

from nx_netma.runtime.flags import DATE_ORDERS

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(\d{{1,4}}|{_MONTH})(?:st|nd|rd|th)?(\.? ?|[-/年])(?<![\d])(\d\d?|{_MONTH})(?:st|nd|rd|th)?"
    r"(?:[-/月]|[.,] ?| )(\d{4}|\d\d?)日?"
    r"(?:(?:,? |T)(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?)\s?([ap]m)?\s?(z|utc|gmt|[-+]\d\d:?\d\d)?)?",
    re.IGNORECASE,
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d")


def is_date(cell: str) -> bool:
    return any(dates_of([cell], order) for order in DATE_ORDERS)


def dates_of(cells: Collection[str], order: str | None) -> dict[str, datetime] | None:
    """Return what the distinct cells of a column mean, if all are dates and there is no doubt."""
    if all(map(_ISO.match, cells)):
        try:
            return dict(zip(cells, map(datetime.fromisoformat, cells), strict=True))
        except ValueError:
            pass
    readings = []
    for each in [order] if order else DATE_ORDERS:
        try:
            readings.append({cell: _date(cell, each, bool(order)) for cell in cells})
        except ValueError:
            continue
    return readings[0] if readings and readings[0] == readings[-1] else None


def _date(cell: str, order: str, insisted: bool) -> datetime:
    if (found := _DATE.fullmatch(cell)) is None:
        raise ValueError(cell)
    first, separator, second, third, hour, minutes, half, zone = found.groups("")
    if first.isdecimal() and len(first) > 2:
        year, month, day = first, second, third
    # Nobody who writes 01.02.2024 means January.
    elif first.isalpha() or (
        second.isdecimal() and order == "month-first" and (insisted or "." not in separator)
    ):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    if len(year) not in (2, 4) or (
        second.isdecimal() and separator in ("", " ") and first.isdecimal()
    ):
        raise ValueError(cell)
    number = _MONTHS.index(month[:3].lower()) + 1 if month.isalpha() else int(month)
    year = year if len(year) == 4 else f"{19 if year > '68' else 20}{year}"
    hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
    zone = "Z" if zone.isalpha() else zone
    return datetime.fromisoformat(
        f"{year}-{number:02}-{int(day):02}T{hours:02}{minutes or ':00'}{zone}"
    )
