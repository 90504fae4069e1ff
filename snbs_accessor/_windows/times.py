"""Recognising times and durations in the forms users have them."""

import datetime
import re
import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
import xarray as xr

from .._durations import NANOSECONDS
from .._types import AnyArray

_TIME_INDEXES = (pd.DatetimeIndex, pd.PeriodIndex, pd.TimedeltaIndex, xr.CFTimeIndex)
_ISO_START = re.compile(r"\s*(\d{4}-\d{2}(-\d|\s*$)|\d{8}(T|$))")
_LOCAL_DATE = re.compile(r"\s*(\d\d?[-/.]\d\d?[-/.]\d{4}|\d{4}[/.]\d\d?[/.]\d\d?)(\s|$)")
_HAS_OFFSET = re.compile(r".*:\d\d(\.\d+)?\s*(Z|[+-]\d\d(:?\d\d)?)\s*$")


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
    return NANOSECONDS[getattr(times, "unit", "us")]
