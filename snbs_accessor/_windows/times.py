"""Recognising times and durations in the forms users have them."""

import datetime
import re
import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
import xarray as xr

from .._types import AnyArray

_TIME_INDEXES = (pd.DatetimeIndex, pd.PeriodIndex, pd.TimedeltaIndex, xr.CFTimeIndex)
_ISO_START = re.compile(r"\s*(\d{4}-\d{2}(-\d|\s*$)|\d{8}(T|$))")
_LOCAL_DATE = re.compile(r"\s*(\d\d?[-/.]\d\d?[-/.]\d{4}|\d{4}[/.]\d\d?[/.]\d\d?)(\s|$)")
_HAS_OFFSET = re.compile(r".*:\d\d(\.\d+)?\s*(Z|[+-]\d\d(:?\d\d)?)\s*$")
# pandas would read "25" as nanoseconds, and the month start "1MS" as a millisecond.
_MISREAD = re.compile(r"[-+\d.\s]*(MS|M)?")
_NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}

DurationLike = str | datetime.timedelta | np.timedelta64 | pd.offsets.BaseOffset


def as_times(labels: pd.Index) -> pd.Index | None:
    """The labels as a datetime, period, timedelta or cftime index; None if they are not times."""
    if isinstance(labels, _TIME_INDEXES):
        return labels
    if isinstance(labels, pd.CategoricalIndex):
        return as_times(pd.Index(labels.to_numpy(), name=labels.name))
    if isinstance(labels, pd.MultiIndex) or labels.dtype.kind not in "OUMm":
        return None
    if labels.dtype.kind in "Mm":  # Arrow times
        kind = pd.DatetimeIndex if labels.dtype.kind == "M" else pd.TimedeltaIndex
        return kind(labels)
    first = _first_label(labels)
    try:
        if isinstance(first, str) and _ISO_START.match(first):
            has_offset = bool(_HAS_OFFSET.match(first))
            return pd.to_datetime(labels.str.strip(), format="ISO8601", utc=has_offset)
        if isinstance(first, datetime.date | np.datetime64):
            return pd.to_datetime(labels, utc=getattr(first, "tzinfo", None) is not None)
        if isinstance(first, datetime.timedelta):
            return pd.TimedeltaIndex(labels)
        if type(first).__module__.startswith("cftime"):
            return xr.CFTimeIndex(labels, name=labels.name)  # type: ignore[no-untyped-call]
    except pd.errors.OutOfBoundsDatetime:  # older pandas parses only the years 1678 to 2261
        return pd.DatetimeIndex(np.array(labels.tolist(), "datetime64[us]"), name=labels.name)
    except (ValueError, TypeError):
        return None
    return None


def possible_times(labels: pd.Index) -> list[pd.Index]:
    """Each way to read labels such as "03/04/2024", which are too ambiguous to sort by."""
    first = _first_label(labels) if labels.dtype.kind in "OU" else None
    if not isinstance(first, str) or not _LOCAL_DATE.match(first):
        return []
    readings: list[pd.Index] = []
    for dayfirst in False, True:
        with warnings.catch_warnings(), suppress(ValueError, TypeError):
            warnings.simplefilter("ignore", UserWarning)  # pandas objects to the wrong guess
            readings.append(pd.to_datetime(labels, dayfirst=dayfirst, utc=True))
    return readings


def _first_label(labels: pd.Index) -> object:
    return next((label for label in labels[:1000] if pd.notna(label) is True), None)


def ticks_of(times: pd.Index) -> AnyArray:
    """Whole numbers that sort as the times do."""
    return np.asarray(times.asi8)  # type: ignore[attr-defined]


def tick_length(times: pd.Index) -> int:
    """Nanoseconds in one tick of a datetime, timedelta or cftime index."""
    return _NANOSECONDS[getattr(times, "unit", "us")]


def is_duration(value: object) -> bool:
    return isinstance(value, DurationLike)


def nanoseconds(name: str, value: object) -> int:
    """The length of a fixed, positive duration."""
    try:
        if isinstance(value, pd.offsets.BaseOffset):
            length = value.nanos
        elif isinstance(value, str) and _MISREAD.fullmatch(value):
            raise ValueError(value)
        else:
            length = _timedelta_nanoseconds(value)
    except (ValueError, OverflowError):
        message = (
            f"{name} must be a count or a fixed duration such as '7D' or '12h', not {value!r}."
        )
        if not isinstance(value, str) or re.match(r"[\d.\s]*B?([MQY]|mo|year)", value):
            message += " Months and years vary in length: pass days, or a number of rows."
        elif value.strip().isdecimal():
            message += " Pass a count without the quotes."
        raise ValueError(message) from None
    if length <= 0:
        raise ValueError(f"{name} must be a positive duration, not {value!r}.")
    return int(length)


def _timedelta_nanoseconds(value: object) -> int:
    if isinstance(value, str) and (match := re.fullmatch(r"(\d*)([DW]|h|min|s)", value)):
        # A bare unit means one of it, and centuries overflow pandas' nanoseconds.
        return int(match[1] or 1) * pd.Timedelta("1" + match[2]).value
    span = pd.Timedelta(value).to_timedelta64()  # type: ignore[call-overload]
    return int(span.astype(np.int64)) * _NANOSECONDS.get(np.datetime_data(span.dtype)[0], 1)
