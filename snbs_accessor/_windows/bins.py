"""Calendar bins along each series of an axis, as pandas or xarray cut and label them."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from pandas import offsets
from pandas.tseries.frequencies import to_offset
from xarray.groupers import Resampler, TimeResampler

from .. import _checks as checks
from .._inference.spans import Spans
from .._quiet import ignoring
from .._time.axis import TimeAxis
from .._time.labels import ticks_of
from .._types import Ints
from .base import Windows, recorded
from .groups import from_xarray_keys

# Frequencies whose bin edges follow from the first day alone.
_PLAIN_RULES = (
    *(offsets.Tick, offsets.Day, offsets.Week, offsets.MonthBegin, offsets.MonthEnd),
    *(offsets.QuarterBegin, offsets.QuarterEnd, offsets.YearBegin, offsets.YearEnd),
)


def resample(axis: TimeAxis, rule: Any, **options: Any) -> Windows:
    """The bins and labels of pandas, or of xarray for its own calendars and resamplers."""
    if checks.is_count(rule):
        raise TypeError(
            f"resample takes a frequency such as '1h', not {rule}. Use `chunks({rule})`."
        )
    times = axis.times(f"resample({rule!r})")
    options = {name: value for name, value in options.items() if value is not None}
    attrs = recorded(windows="resample", rule=getattr(rule, "freqstr", rule), **options)
    if isinstance(rule, Resampler) or (isinstance(times, xr.CFTimeIndex) and len(axis.firsts) == 1):
        resampler = rule if isinstance(rule, Resampler) else TimeResampler(rule, **options)
        return replace(_by_xarray(axis, times, resampler), attrs=attrs)

    if len(axis.firsts) == 1:
        bins, series = _bin_counts(times, rule, options), None
    else:
        bins, series = _within_series(axis, times, rule, options)
    stops = np.cumsum(bins.to_numpy(np.int64))
    spans = Spans(stops - bins.to_numpy(np.int64), stops)
    return Windows("resample", axis, spans, bins.index, attrs=attrs, series=series)


def _within_series(
    axis: TimeAxis, times: pd.Index, rule: Any, options: dict[str, Any]
) -> tuple[pd.Series, Ints]:
    """The counts in each series' own bins, from its first time to its last, and whose they are."""
    lengths = axis.lasts() - axis.firsts
    owners, filled = np.repeat(np.arange(len(lengths)), lengths), np.flatnonzero(lengths)
    if not len(filled):
        return pd.Series(0, times), owners
    if not _follow_from_first_day(times, rule, options):
        own = [_bin_counts(times[axis.firsts[i] :][: lengths[i]], rule, options) for i in filled]
        return _joined(own), np.repeat(filled, [len(counts) for counts in own])

    # Series that begin on the same day share their edges, so pandas is asked once for them all.
    days = np.zeros(len(lengths), np.int64)
    days[filled] = ticks_of(times.take(axis.firsts[filled]).tz_localize(None).normalize())  # type: ignore[attr-defined]
    order = np.lexsort((ticks_of(times), days[owners]))
    parts = np.split(order, np.flatnonzero(np.diff(days[owners][order])) + 1)
    shared = _joined([_bin_counts(times.take(part), rule, options) for part in parts])
    places = np.empty(len(times), np.int64)
    places[order] = np.repeat(np.arange(len(shared)), shared.to_numpy())

    first, last = places[axis.firsts[filled]], places[axis.lasts()[filled] - 1]
    sizes = last - first + 1
    shifts = np.cumsum(sizes) - sizes - first  # from a place among the shared bins to the result
    counts = np.bincount(places + np.repeat(shifts, lengths[filled]))
    labels = shared.index.take(np.arange(len(counts)) - np.repeat(shifts, sizes))
    return pd.Series(counts, labels), np.repeat(filled, sizes)


def _follow_from_first_day(times: pd.Index, rule: Any, options: dict[str, Any]) -> bool:
    """Whether the first day settles the edges, and pandas adds no empty bin at either end."""
    if not isinstance(times, pd.DatetimeIndex) or set(options) - {"label"}:
        return False
    return isinstance(to_offset(rule), _PLAIN_RULES)


def _joined(counts: list[pd.Series]) -> pd.Series:
    labels = counts[0].index.append([part.index for part in counts[1:]])
    return pd.Series(np.concatenate(counts), labels)


def _bin_counts(times: pd.Index, rule: Any, options: dict[str, Any]) -> pd.Series:
    """The number of sorted `times` in each bin, by label."""
    if isinstance(times, xr.CFTimeIndex):
        bins = _by_xarray(TimeAxis(times, times, True), times, TimeResampler(rule, **options))
        return pd.Series(bins.spans.stops - bins.spans.starts, bins.labels)
    # pandas 2.2 deprecated this, and later versions took that back.
    with ignoring(FutureWarning, "Resampling with a PeriodIndex"):
        ones = pd.Series(np.ones(len(times), np.int8), index=times)
        counts = ones.resample(rule, **options).count()
    counts = counts if counts.dtype.kind == "i" else counts.fillna(0).astype(np.int64)
    if counts.to_numpy().sum() != len(times):
        raise ValueError(f"The rule {rule!r} does not put every row in a bin. Use a coarser one.")
    return counts


def _by_xarray(axis: TimeAxis, times: pd.Index, resampler: Resampler) -> Windows:
    key = xr.DataArray(times, coords={"time": times.rename("time")}, dims="time", name="time")
    bins = from_xarray_keys(times, [(key, resampler)])
    rows = bins.axis.order if axis.order is None else axis.order[bins.axis.order]
    axis = replace(axis, order=rows, firsts=bins.axis.firsts, repeats=bins.axis.repeats)
    return Windows("resample", axis, bins.spans, bins.levels[0].rename(times.name))
