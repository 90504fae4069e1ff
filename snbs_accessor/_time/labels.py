"""Labels that are certainly times, and whole numbers to do arithmetic on them."""

import datetime
import re
import zoneinfo
from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from .._durations import NANOSECONDS
from .._types import AnyArray

_TIME_INDEXES = (pd.DatetimeIndex, pd.PeriodIndex, pd.TimedeltaIndex, xr.CFTimeIndex)
_ISO_START = re.compile(r"\s*([-+]?\d{4,9}-\d\d-\d|\d{4}-\d\d\s*$|\d{8}(T|$))")
_HAS_OFFSET = re.compile(r".*(:\d\d|T\d{4,6})([.,]\d+)?\s*(Z|[+-]\d\d(:?\d\d)?)$")
_ANY_YEAR = r"[-+]?\d{4,9}-\d\d(-\d\d([ T][\d:.]+)?)?"
_YEARS_IN_MICROSECONDS = 100_000
# Tried first, so that results carry a familiar name among the zones that fit equally well.
_FAMILIAR_ZONES = (
    "Europe/Berlin",
    "Europe/London",
    "Europe/Athens",
    "America/New_York",
    "America/Chicago",
    "America/Denver",
    "America/Los_Angeles",
    "Australia/Sydney",
)


def as_times(labels: pd.Index) -> pd.Index | None:
    """The labels as a datetime, period, timedelta or cftime index; None if they are not times."""
    if isinstance(labels, _TIME_INDEXES):
        return _in_own_calendar(labels) if isinstance(labels, xr.CFTimeIndex) else labels
    if isinstance(labels, pd.MultiIndex) or labels.dtype.kind not in "OUSMm":
        return None
    if isinstance(labels, pd.IntervalIndex):
        return as_times(labels.left.rename(labels.name))
    if isinstance(labels, pd.CategoricalIndex):
        kinds = as_times(labels.categories.rename(labels.name))
        return None if kinds is None else _spread(kinds, labels.codes)
    try:
        return _convert(labels)
    except (ValueError, TypeError, AttributeError, OverflowError):
        return None


def as_numbers(labels: pd.Index) -> pd.Index:
    """Nullable, categorical and object numbers as NumPy's. Other labels as they are."""
    if isinstance(labels.dtype, np.dtype) and labels.dtype.kind != "O":
        return labels
    held = labels.categories if isinstance(labels, pd.CategoricalIndex) else labels
    if held.inferred_type not in ("integer", "floating", "mixed-integer-float"):
        return labels
    return pd.Index(pd.to_numeric(np.asarray(labels)), name=labels.name)


def same_labels(ours: pd.Index, theirs: pd.Index) -> bool:
    """`Index.equals` tells nullable numbers from plain ones."""
    return ours.equals(theirs) or as_numbers(ours).equals(as_numbers(theirs))


def are_row_numbers(labels: pd.Index) -> bool:
    """Whether they are 0, 1, 2 and so on, without a name, in an index of any class."""
    if labels.name is not None or labels.dtype.kind not in "iuf":
        return False
    if isinstance(labels, pd.RangeIndex):  # which need not be listed
        return range(labels.start, labels.stop, labels.step) == range(len(labels))
    return not labels.hasnans and np.array_equal(labels, np.arange(len(labels)))


def first_label(labels: pd.Index) -> object:
    if len(labels) and pd.notna(label := labels[0]) is True:
        return label
    return next(iter(labels.dropna()), None)


def ticks_of(times: pd.Index) -> AnyArray:
    """Whole numbers that sort as the times do."""
    if not isinstance(times, xr.CFTimeIndex):
        return np.asarray(times.asi8)  # type: ignore[attr-defined]
    if not len(times):
        return np.empty(0, np.int64)
    epoch = times[0].replace(year=1970, month=1, day=1).toordinal()
    parts = [(t.toordinal() - epoch, t.hour, t.minute, t.second, t.microsecond) for t in times]
    fields, tick = np.array(parts, np.int64), tick_length(times)
    seconds = fields[:, :4] @ np.array([86_400, 3600, 60, 1], np.int64)
    return np.asarray(seconds * (10**9 // tick) + fields[:, 4] * 1000 // tick)


def tick_length(times: pd.Index) -> int:
    """Nanoseconds in one tick of a datetime, timedelta or cftime index."""
    if isinstance(times, xr.CFTimeIndex):
        is_far = any(abs(time.year) > _YEARS_IN_MICROSECONDS for time in times)
        return NANOSECONDS["s" if is_far else "us"]
    return NANOSECONDS[times.unit]  # type: ignore[attr-defined]


def exact_clock(times: pd.Index) -> tuple[AnyArray, int]:
    """Ticks since 1970, whose differences may overflow, and the nanoseconds in one."""
    if not isinstance(times, pd.PeriodIndex):
        return ticks_of(times), tick_length(times)
    code = times.freqstr.lstrip("0123456789") if times.freqstr else ""
    unit = code if code in NANOSECONDS else "s"
    return ticks_of(times.asfreq(unit, how="S")), NANOSECONDS[unit]


def _convert(labels: pd.Index) -> pd.Index | None:
    if labels.dtype.kind in "Mm":  # Arrow times
        kind = pd.DatetimeIndex if labels.dtype.kind == "M" else pd.TimedeltaIndex
        return kind(labels)
    first = first_label(labels)
    if isinstance(first, bytes) and _ISO_START.match(first.decode("latin-1")):
        return _from_iso(labels.str.decode("latin-1"))
    if isinstance(first, str):
        return _from_iso(labels) if _ISO_START.match(first) else None
    if isinstance(first, datetime.datetime) and first.tzinfo is not None:
        offsets = pd.Index([None if pd.isna(time) else time.utcoffset() for time in labels])
        return on_local_clock(pd.to_datetime(labels, utc=True), pd.TimedeltaIndex(offsets))
    if isinstance(first, datetime.date | np.datetime64):
        try:
            return pd.to_datetime(labels)
        except pd.errors.OutOfBoundsDatetime:  # older pandas has only the years 1678 to 2261
            return _by_numpy(labels)
    if isinstance(first, datetime.timedelta | np.timedelta64):
        return pd.TimedeltaIndex(labels)
    if isinstance(first, pd.Period):
        return pd.PeriodIndex(labels)
    if type(first).__module__.startswith("cftime"):
        return _from_cftime(labels)
    return None


def _from_iso(labels: pd.Index) -> pd.Index:
    text = labels.str.strip()
    if str(first_label(text)).endswith(("UTC", "GMT")):
        text = text.str.replace(r"\s*(UTC|GMT)$", "Z", regex=True)
    if "_" in str(first_label(text)):  # as the WRF model writes them
        text = text.str.replace("_", "T")
    if _HAS_OFFSET.match(str(first_label(text))):
        instants = pd.to_datetime(text, format="ISO8601", utc=True)
        codes, _ = text.str.replace(r"^.{10}[^Z+-]*", "", regex=True).factorize()
        kinds, rows = np.unique(codes, return_index=True)
        offsets = [pd.Timestamp(text[row]).utcoffset() for row in rows[kinds >= 0]]
        return on_local_clock(instants, _spread(pd.TimedeltaIndex(offsets), codes))
    try:
        if re.match(r"\d{4}-|\d{8}(T|$)", str(first_label(text))):
            return pd.to_datetime(text, format="ISO8601")
    except ValueError:  # older pandas has only the years 1678 to 2261
        pass
    if not text.dropna().str.fullmatch(_ANY_YEAR).all():
        raise ValueError("Not all labels are dates.")
    return _by_numpy(text)


def _by_numpy(labels: pd.Index) -> pd.Index:
    """Dates in any year, before year 1 and after 9999 included."""
    dates = np.array(labels.astype(object).where(labels.notna(), "NaT").tolist(), "datetime64")
    years = dates[~np.isnat(dates)].astype("datetime64[Y]").astype(np.int64)
    unit = "s" if np.abs(years).max(initial=0) > _YEARS_IN_MICROSECONDS else "us"
    return pd.DatetimeIndex(dates.astype(f"datetime64[{unit}]"), name=labels.name)


def _from_cftime(labels: pd.Index) -> pd.Index:
    if labels.hasnans:  # which a CFTimeIndex cannot hold, and the caller will count
        return pd.DatetimeIndex(np.where(labels.isna(), "NaT", "1970").astype("datetime64[s]"))
    return _in_own_calendar(xr.CFTimeIndex(labels, name=labels.name))  # type: ignore[no-untyped-call]


def _in_own_calendar(times: xr.CFTimeIndex) -> pd.Index:
    """xarray takes the calendar from the class, which plain `cftime.datetime` does not tell."""
    if not len(times) or type(times[0]).__name__ != "datetime":
        return times
    kind = type(xr.date_range("2000", periods=1, calendar=times[0].calendar, use_cftime=True)[0])
    parts = "year", "month", "day", "hour", "minute", "second", "microsecond", "has_year_zero"
    dates = [kind(**{part: getattr(time, part) for part in parts}) for time in times]
    return xr.CFTimeIndex(dates, name=times.name)  # type: ignore[no-untyped-call]


def _spread(times: pd.Index, codes: AnyArray) -> pd.Index:
    """The times that `codes` point to, and NaT for -1."""
    if isinstance(times, xr.CFTimeIndex):
        return _from_cftime(times.take(codes).where(codes >= 0))
    return times.take(codes, allow_fill=True, fill_value=np.nan)


def on_local_clock(instants: pd.DatetimeIndex, offsets: pd.Index) -> pd.DatetimeIndex:
    """The instants in a zone that has these offsets; in UTC if none has, as for several places."""
    known = np.logical_and(instants.notna(), offsets.notna())
    order = np.argsort(instants[known], kind="stable")
    times, shifts = instants[known][order], offsets[known][order]
    changes = np.flatnonzero(shifts[1:] != shifts[:-1])
    if not len(changes):
        return instants.tz_convert(datetime.timezone(shifts[0])) if len(shifts) else instants
    telling = [(times[row].to_pydatetime(False), shifts[row]) for row in changes[:10]]
    telling += [(times[row + 1].to_pydatetime(False), shifts[row + 1]) for row in changes[:10]]
    for zone in map(zoneinfo.ZoneInfo, _zone_names()):
        if all(time.astimezone(zone).utcoffset() == shift for time, shift in telling):
            local = times.tz_convert(zone.key).tz_localize(None)
            if (local - times.tz_localize(None) == shifts).all():
                return instants.tz_convert(zone.key)
    return instants


def _zone_names() -> Iterator[str]:
    yield from _FAMILIAR_ZONES
    yield from sorted(name for name in zoneinfo.available_timezones() if "/" in name)
