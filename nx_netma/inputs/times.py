"""The options `time` and `horizon`: from numbers, dates and ISO 8601 strings to numbers."""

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

_EPOCHS = datetime(1970, 1, 1), datetime(1970, 1, 1, tzinfo=UTC)
_DAY = 86_400
_UNIX_TIMES = {1: (3e8, 4.2e9), 1e-3: (3e11, 4.2e12)}
_EXCEL_DAYS = 20_000, 80_000
_DATE_NAME = re.compile(r"date|day|datum|fecha", re.IGNORECASE)

_LONG = 0.5
"""The share of the history past which a horizon is long."""

FORMS = ("numbers", "dates", "digits", "steps")


class Clock(NamedTuple):
    """Times count from `origin`, in seconds for dates and otherwise in their own unit."""

    form: str
    """One of FORMS. Digits are dates such as 20231101, counted in days, and steps are snapshots."""
    origin: float | None
    """None if it is yet to be taken from the data, with the form."""
    seconds: float = 0
    """The length of the unit, or 0 if it is unknown."""

    def in_words(self, span: float) -> str:
        if not self.seconds:
            return counted(span, "step" if self.form == "steps" else "time unit")
        units = [("day", _DAY), ("hour", 3600), ("minute", 60), ("second", 1)]
        name, size = next((own for own in units if span * self.seconds >= own[1]), units[-1])
        return counted(span * self.seconds / size, name)


SNAPSHOTS = Clock("steps", 0)


def read_times(given: Sequence[Any], name: object, clock: Clock | None) -> tuple[Floats, Clock]:
    """Return the times by the fit's `clock`, or if there is none yet, by a new one."""
    clock = None if clock is None or clock.origin is None else clock
    if not given:
        return np.empty(0), clock or Clock("numbers", 0)
    kinds = set(map(type, given))
    if any(issubclass(kind, str | np.datetime64 | np.timedelta64) for kind in kinds):
        meanings = _of_strings({value for value in given if isinstance(value, str)})
        given = [meanings[value] if isinstance(value, str) else _plain(value) for value in given]
        kinds = set(map(type, given))
    values: Any
    if all(issubclass(kind, Number) for kind in kinds):
        # As floats, times in nanoseconds would lose their last digits.
        whole = all(issubclass(kind, Integral) for kind in kinds)
        values = np.array(list(map(int, given)), object) if whole else np.array(given, float)
        if not whole and not np.isfinite(values).all():
            raise ValueError("time has values that are not finite; correct or remove those edges")
        days = _days_of_digits(values) if clock is None or clock.form != "numbers" else None
        form, values = ("numbers", values) if days is None else ("digits", days)
        seconds = _DAY if days is not None else _unit_of_numbers(values, name)
    elif all(issubclass(kind, timedelta) for kind in kinds):
        form, seconds, values = "dates", 1, np.array([value.total_seconds() for value in given])
    elif all(issubclass(kind, date) for kind in kinds):
        form, seconds, values = "dates", 1, _seconds(given)
    else:
        found = " and ".join(sorted(kind.__name__ for kind in kinds))
        raise ValueError(f"time must hold all numbers or all dates, but holds {found}")
    if clock is None:
        # The middle time, unlike the first, is never a stray one.
        middle = values[np.argsort(values.astype(float), kind="stable")[len(values) // 2]]
        clock = Clock(form, middle if isinstance(middle, int) else float(middle), seconds)
    if (form == "numbers") != (clock.form == "numbers"):
        wanted = "numbers" if clock.form == "numbers" else "dates"
        raise ValueError(f"the times must be {wanted}, as they were in the fit")
    if form != clock.form:
        values = values * (seconds / clock.seconds)
    return (values - clock.origin).astype(float), clock


def read_horizon(given: Any, clock: Clock) -> float | None:
    """Return the horizon in the clock's unit, or None for the default."""
    given = flags.horizon(given) if isinstance(given, str) else _plain(given)
    if clock.form == "steps":
        if isinstance(given, timedelta) or (
            given is not None and checks.positive("horizon", given) % 1
        ):
            raise ValueError(
                f"with snapshots, horizon must be a whole number of steps; got {given}"
            )
        return float(given or 1)
    if given is None:
        return None
    if not isinstance(given, timedelta):
        if clock.form == "dates":
            raise ValueError(
                "the times are dates, so horizon must be a timedelta or a span such as '30d'"
            )
        return checks.positive("horizon", given)
    if not clock.seconds:
        raise ValueError("the times are numbers, so horizon must be a number in their unit")
    return checks.positive("horizon", given.total_seconds() / clock.seconds)


def _days_of_digits(values: Any) -> Floats | None:
    """Return the days since 1970, if the numbers are dates such as 20231101."""
    distinct, places = np.unique(values.astype(float), return_inverse=True)
    days = np.full(len(distinct), np.nan)
    for at in np.flatnonzero((distinct > 19e6) & (distinct < 21e6) & (distinct % 1 == 0)):
        with suppress(ValueError):
            days[at] = (datetime.fromisoformat(f"{distinct[at]:.0f}") - _EPOCHS[0]).days
    # A few that are no dates are stray times, and stay far from the rest.
    mostly = np.isnan(days[places]).mean() <= 0.02
    return np.nan_to_num(days, nan=-1e6)[places] if mostly else None


def _unit_of_numbers(values: Any, name: object) -> float:
    """Return the seconds in the unit of Unix times, or of Excel's days under a date's name."""
    middle = np.median(values.astype(float))
    if _DATE_NAME.search(str(name)) and _EXCEL_DAYS[0] < middle < _EXCEL_DAYS[1]:
        return _DAY
    return next((unit for unit, (low, high) in _UNIX_TIMES.items() if low < middle < high), 0)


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


def warn_if_long(history: History, clock: Clock) -> None:
    span = history.now - history.events.times[0] + (clock.form == "steps")
    if history.horizon > _LONG * span:
        warn(
            f"the horizon of {clock.in_words(history.horizon)} is long for a history of "
            f"{clock.in_words(span)}; the probabilities assume that the recent rate holds that "
            "long, so prefer a shorter horizon"
        )
