"""The options `time` and `horizon`: from numbers, dates and ISO 8601 strings to numbers.

A fit learns a `Clock` from its times, and an update reads its own times by that clock.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from numbers import Integral, Number
from typing import Any, NamedTuple

import numpy as np

from nx_netma.display.text import counted
from nx_netma.network.history import History
from nx_netma.runtime import checks, flags
from nx_netma.runtime.arrays import Floats
from nx_netma.runtime.notices import warn

TIME_FORMS = ("numbers", "dates", "digits", "steps")
"""The forms of time. Digits are dates such as 20231101, and steps count snapshots."""

_EPOCH = datetime(1970, 1, 1)
_EPOCH_IN_UTC = datetime(1970, 1, 1, tzinfo=UTC)
_SECONDS_IN_DAY = 86_400
_SECONDS_IN_UNIT = {"day": _SECONDS_IN_DAY, "hour": 3600, "minute": 60, "second": 1}

# Plain numbers are taken for dates where they lie within these bounds. The bounds take in the
# years that data is likely to come from, and leave out small counts such as 1, 2, 3.
_UNIX_SECONDS = (3e8, 4.2e9)  # 1979 to 2103
_UNIX_MILLISECONDS = (3e11, 4.2e12)  # 1979 to 2103
_EXCEL_DAYS = (20_000, 80_000)  # 1954 to 2119
_DATES_AS_DIGITS = (1900_00_00, 2100_00_00)  # 1900 to 2099

_SECONDS_IN_MILLISECOND = 1e-3
_NAME_OF_A_DATE = re.compile(r"date|day|datum|fecha", re.IGNORECASE)

_MAX_SHARE_OF_NON_DATES = 0.02
"""Numbers are still dates such as 20231101 if this share of them are not, as 0 or 99999999 may
stand for an unknown date. It is the share of the times that `network.rate.strays` can set aside."""

_DAY_OF_NON_DATES = -1e6
"""Those numbers are put 2,700 years before 1970, so that they are found to be stray times."""

_LONG_HORIZON_SHARE = 0.5
"""A horizon that is longer than this share of the history gets a warning. Past it, no backtest can
have a past that is as long as the span that it predicts."""


class Clock(NamedTuple):
    """How times become numbers. They count from `origin`, in a unit that depends on their form.

    The unit is seconds for dates, days for digits, and the caller's own for numbers.
    """

    form: str
    """One of `TIME_FORMS`."""
    origin: float | None
    """None for a model that was saved without it. The next data then gives a new clock."""
    seconds: float = 0
    """The length of the unit, or 0 if it is unknown."""

    def in_words(self, span: float) -> str:
        """Return a span in the clock's unit as a phrase, such as "2.5 days" or "3 steps"."""
        if not self.seconds:
            return counted(span, "step" if self.form == "steps" else "time unit")
        seconds = span * self.seconds
        for unit, length in _SECONDS_IN_UNIT.items():
            if seconds >= length:
                return counted(seconds / length, unit)
        return counted(seconds, "second")


SNAPSHOT_CLOCK = Clock("steps", origin=0)


class _NumericTimes(NamedTuple):
    """Times as numbers, before an origin is subtracted."""

    values: Any
    """An array of floats, or of Python's integers."""
    form: str
    seconds: float
    """The length of their unit, or 0 if it is unknown."""


def read_times(given: Sequence[Any], name: object, clock: Clock | None) -> tuple[Floats, Clock]:
    """Return the times as numbers, and their clock: `clock`, or a new one if there is none yet.

    `name` is the attribute that the times came from.
    """
    if clock is not None and clock.origin is None:
        clock = None
    if not given:
        return np.empty(0), clock or Clock("numbers", origin=0)

    may_be_digits = clock is None or clock.form != "numbers"
    times = _as_numbers(_as_python_values(given), name, may_be_digits=may_be_digits)
    if clock is None:
        clock = _learned_clock(times)
    if (times.form == "numbers") != (clock.form == "numbers"):
        required = "numbers" if clock.form == "numbers" else "dates"
        raise ValueError(f"the times must be {required}, as they were in the fit")

    values = times.values
    if times.form != clock.form:  # One has dates in seconds, and the other in days.
        values = values * (times.seconds / clock.seconds)
    return (values - clock.origin).astype(float), clock


def _learned_clock(times: _NumericTimes) -> Clock:
    """Return a clock whose origin is the middle time, which unlike the first is never a stray."""
    order = np.argsort(times.values.astype(float), kind="stable")
    middle = times.values[order[len(order) // 2]]
    origin = middle if isinstance(middle, int) else float(middle)
    return Clock(times.form, origin=origin, seconds=times.seconds)


def _as_python_values(given: Sequence[Any]) -> Sequence[Any]:
    """Return the times with strings parsed, and with NumPy's dates and spans as Python's."""
    types = set(map(type, given))
    if not any(issubclass(cls, str | np.datetime64 | np.timedelta64) for cls in types):
        return given
    parsed = _parse_texts({time for time in given if isinstance(time, str)})
    return [parsed[time] if isinstance(time, str) else _from_numpy(time) for time in given]


def _from_numpy(value: Any) -> Any:
    """Return NumPy's date or span as Python's, and any other value as it is."""
    if isinstance(value, np.datetime64 | np.timedelta64):
        # In a unit finer than microseconds, `item` would give an integer.
        return value.astype(f"{value.dtype.kind}8[us]").item()
    return value


def _parse_texts(texts: set[str]) -> dict[str, Any]:
    """Return what each text means. Either all are dates in ISO 8601, or all are numbers."""
    with suppress(ValueError):
        return {text: _parse_iso(text) for text in texts}
    with suppress(ValueError):
        return {text: int(text) if text.isdecimal() else float(text) for text in texts}
    wrong = next(text for text in sorted(texts) if not _is_iso(text))
    raise ValueError(
        f"the time {wrong!r} is not in ISO 8601, as 2024-03-01 and 2024-03-01T09:30Z are; if a "
        "table's days and months could be either way round, read it with dates='day-first' or "
        "dates='month-first' (--dates in the command)"
    )


def _parse_iso(text: str) -> datetime:
    """Parse a date such as 2024-03-01T09:30Z, 20240301 or 2024-03, or raise `ValueError`."""
    text = text.strip()
    # Python would take some longer numbers, such as Unix times, for a date and an hour.
    if text.isdecimal() and len(text) != len("YYYYMMDD"):
        raise ValueError(text)
    if re.fullmatch(r"\d{4}-\d\d", text):
        text = f"{text}-01"
    return datetime.fromisoformat(text)


def _is_iso(text: str) -> bool:
    try:
        _parse_iso(text)
    except ValueError:
        return False
    return True


def _as_numbers(times: Sequence[Any], name: object, *, may_be_digits: bool) -> _NumericTimes:
    """Return times that are all numbers, all spans or all dates as an array, with their form."""
    types = set(map(type, times))
    if all(issubclass(cls, Number) for cls in types):
        values = _array_of_numbers(times, types)
        days = _days_of_digits(values) if may_be_digits else None
        if days is not None:
            return _NumericTimes(days, "digits", seconds=_SECONDS_IN_DAY)
        return _NumericTimes(values, "numbers", seconds=_guessed_unit(values, name))
    if all(issubclass(cls, timedelta) for cls in types):
        return _NumericTimes(np.array([span.total_seconds() for span in times]), "dates", seconds=1)
    if all(issubclass(cls, date) for cls in types):
        return _NumericTimes(_seconds_since_epoch(times), "dates", seconds=1)
    type_names = " and ".join(sorted(cls.__name__ for cls in types))
    raise ValueError(f"time must hold all numbers or all dates, but holds {type_names}")


def _array_of_numbers(times: Sequence[Any], types: set[type]) -> Any:
    if all(issubclass(cls, Integral) for cls in types):
        # As floats, times in nanoseconds would lose their last digits.
        return np.array(list(map(int, times)), object)
    values = np.array(times, float)
    if not np.isfinite(values).all():
        raise ValueError("time has values that are not finite; correct or remove those edges")
    return values


def _days_of_digits(values: Any) -> Floats | None:
    """Return the days since 1970 if the numbers are dates such as 20231101, or else None."""
    distinct, inverse = np.unique(values.astype(float), return_inverse=True)
    days = np.full(len(distinct), np.nan)
    could_be_date = _is_between(distinct, _DATES_AS_DIGITS) & (distinct % 1 == 0)
    for index in np.flatnonzero(could_be_date):
        with suppress(ValueError):
            days[index] = (datetime.fromisoformat(f"{distinct[index]:.0f}") - _EPOCH).days
    if np.isnan(days[inverse]).mean() > _MAX_SHARE_OF_NON_DATES:
        return None
    return np.nan_to_num(days, nan=_DAY_OF_NON_DATES)[inverse]


def _guessed_unit(values: Any, name: object) -> float:
    """Return the seconds in the unit of Unix times or of Excel's days, or 0 for other numbers."""
    median = np.median(values.astype(float))
    # Excel's days are small enough to be anything, so the attribute's name must suggest a date.
    if _is_between(median, _EXCEL_DAYS) and _NAME_OF_A_DATE.search(str(name)):
        return _SECONDS_IN_DAY
    if _is_between(median, _UNIX_SECONDS):
        return 1
    if _is_between(median, _UNIX_MILLISECONDS):
        return _SECONDS_IN_MILLISECOND
    return 0


def _is_between(values: Any, bounds: tuple[float, float]) -> Any:
    low, high = bounds
    return (low < values) & (values < high)


def _seconds_since_epoch(dates: Sequence[date]) -> Floats:
    """Return the seconds since 1970. A date without a time of day stands for its midnight."""
    moments = [
        day if isinstance(day, datetime) else datetime(day.year, day.month, day.day)
        for day in dates
    ]
    epochs = [_EPOCH if moment.tzinfo is None else _EPOCH_IN_UTC for moment in moments]
    if len(set(epochs)) > 1:
        warn("some times have a time zone and some do not; those without are taken as UTC")
    return np.array(
        [(moment - epoch).total_seconds() for moment, epoch in zip(moments, epochs, strict=True)]
    )


def read_horizon(given: Any, clock: Clock) -> float | None:
    """Return the horizon in the clock's unit, or None if it is to be chosen from the events."""
    horizon = flags.horizon(given) if isinstance(given, str) else _from_numpy(given)
    if clock.form == "steps":
        return _horizon_in_steps(horizon)
    if horizon is None:
        return None
    if isinstance(horizon, timedelta):
        if not clock.seconds:
            raise ValueError("the times are numbers, so horizon must be a number in their unit")
        return checks.positive("horizon", horizon.total_seconds() / clock.seconds)
    if clock.form == "dates":
        raise ValueError(
            "the times are dates, so horizon must be a timedelta or a span such as '30d'"
        )
    return checks.positive("horizon", horizon)


def _horizon_in_steps(horizon: Any) -> float:
    if horizon is None:
        return 1.0
    if isinstance(horizon, timedelta) or checks.positive("horizon", horizon) % 1 != 0:
        raise ValueError(f"with snapshots, horizon must be a whole number of steps; got {horizon}")
    return float(horizon)


def warn_if_horizon_is_long(history: History, clock: Clock) -> None:
    span = history.now - history.events.times[0]
    if clock.form == "steps":
        span += 1  # The first snapshot covers a step too.
    if history.horizon > _LONG_HORIZON_SHARE * span:
        warn(
            f"the horizon of {clock.in_words(history.horizon)} is long for a history of "
            f"{clock.in_words(span)}; the probabilities assume that the recent rate holds that "
            "long, so prefer a shorter horizon"
        )
