"""The options `time` and `horizon`: from numbers, dates and ISO 8601 strings to numbers."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from numbers import Integral, Number
from typing import Any, NamedTuple

import numpy as np

from ..runtime import checks
from ..runtime.arrays import Floats
from ..runtime.notices import warn

_EPOCHS = datetime(1970, 1, 1), datetime(1970, 1, 1, tzinfo=UTC)
_LAST_SHARE = 0.2


class Times(NamedTuple):
    values: Floats
    """Counted from the first, and in seconds if `dated`."""
    dated: bool


def read_times(given: Sequence[Any]) -> Times:
    kinds = set(map(type, given))
    if any(issubclass(kind, str | np.datetime64 | np.timedelta64) for kind in kinds):
        meanings = _of_strings({value for value in given if isinstance(value, str)})
        given = [meanings[value] if isinstance(value, str) else _plain(value) for value in given]
        kinds = set(map(type, given))
    if all(issubclass(kind, Number) for kind in kinds):
        # As floats, times in nanoseconds would lose their last digits.
        first = int(min(given)) if all(issubclass(kind, Integral) for kind in kinds) else None
        values: Floats = np.array(
            given if first is None else [int(t) - first for t in given], float
        )
        if not np.isfinite(values).all():
            raise ValueError("time has values that are not finite; correct or remove those edges")
        return Times(values - values.min(), False)
    if all(issubclass(kind, timedelta) for kind in kinds):
        values = np.array([value.total_seconds() for value in given])
    elif all(issubclass(kind, date) for kind in kinds):
        values = _seconds(given)
    else:
        found = " and ".join(sorted(kind.__name__ for kind in kinds))
        raise ValueError(f"time must hold all numbers or all dates, but holds {found}")
    return Times(values - values.min(), True)


def read_horizon(given: Any, times: Times) -> float:
    """Return the horizon in the unit of `times`, which are sorted and not all the same."""
    if given is None:
        values = times.values
        last_before = values[max(len(values) - 1 - max(round(_LAST_SHARE * len(values)), 1), 0)]
        return float(values[-1] - min(last_before, values[values < values[-1]][-1]))
    given = _plain(given)
    if isinstance(given, timedelta) != times.dated:
        raise ValueError(
            "the times are dates, so horizon must be a timedelta, as in timedelta(days=30), "
            "or --horizon 30d in the command"
            if times.dated
            else "the times are numbers, so horizon must be a number in their unit"
        )
    return checks.positive("horizon", given.total_seconds() if times.dated else given)


def _plain(value: Any) -> Any:
    if isinstance(value, np.datetime64 | np.timedelta64):
        return value.astype(f"{value.dtype.kind}8[us]").item()
    return value


def _of_strings(texts: set[str]) -> dict[str, Any]:
    """All are ISO 8601, such as 20240301, or else all are numbers."""
    try:
        return {text: _iso(text) for text in texts}
    except ValueError:
        pass
    try:
        return {text: int(text) if text.isdecimal() else float(text) for text in texts}
    except ValueError:
        wrong = next(text for text in sorted(texts) if not _is_iso(text))
    raise ValueError(
        f"the time {wrong!r} is not in ISO 8601, as 2024-03-01 and 2024-03-01T09:30Z are; if a "
        "table's days and months could be either way round, read it with dates='day-first' or "
        "dates='month-first' (--dates in the command)"
    )


def _iso(text: str) -> datetime:
    text = text.strip()
    if text.isdecimal() and len(text) != 8:
        raise ValueError(text)
    return datetime.fromisoformat(f"{text}-01" if re.fullmatch(r"\d{4}-\d\d", text) else text)


def _is_iso(text: str) -> bool:
    try:
        return bool(_iso(text))
    except ValueError:
        return False


def _seconds(given: Sequence[date]) -> Floats:
    moments = [t if isinstance(t, datetime) else datetime(t.year, t.month, t.day) for t in given]
    zoned = [moment.tzinfo is not None for moment in moments]
    if any(zoned) and not all(zoned):
        warn("some times have a time zone and some do not; those without are taken as UTC")
    return np.array(
        [(t - _EPOCHS[own]).total_seconds() for t, own in zip(moments, zoned, strict=True)]
    )
