"""Calendar bins along each series of an axis, as pandas or xarray cut and label them."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from xarray.groupers import Resampler, TimeResampler

from .. import _checks as checks
from .._inference.spans import Spans
from .._quiet import ignoring
from .axis import TimeAxis
from .groups import from_xarray_keys
from .layout import Windows, recorded
from .times import ticks_of


def resample(axis: TimeAxis, rule: Any, **options: Any) -> Windows:
    """The bins and labels of pandas, or of xarray for its own calendars and resamplers."""
    if checks.is_count(rule):
        raise TypeError(f"resample takes a frequency such as '1h', not {rule}. Use chunks({rule}).")
    times = axis.times(f"resample({rule!r})")
    options = {name: value for name, value in options.items() if value is not None}
    attrs = recorded(windows="resample", rule=getattr(rule, "freqstr", rule), **options)
    if isinstance(rule, Resampler) or (isinstance(times, xr.CFTimeIndex) and len(axis.firsts) == 1):
        resampler = rule if isinstance(rule, Resampler) else TimeResampler(rule, **options)
        return replace(_by_xarray(axis, times, resampler), attrs=attrs)

    # Each series has bins of its own, from its first time to its last.
    counts, known = [], dict[bytes, pd.Series]()
    is_shared, ticks = len(axis.firsts) != 1, ticks_of(times)
    for first, last in zip(axis.firsts.tolist(), axis.lasts().tolist(), strict=True):
        signature = ticks[first:last].tobytes() if is_shared else b""
        if signature not in known:
            known[signature] = _bin_counts(times[first:last], rule, options)
        counts.append(known[signature])
    series = np.repeat(np.arange(len(counts)), [len(part) for part in counts])
    bins = counts[0] if len(counts) == 1 else pd.concat(counts or [pd.Series(0, times)])
    stops = np.cumsum(bins.to_numpy(np.int64))
    spans = Spans(stops - bins.to_numpy(np.int64), stops)
    owners = series if is_shared else None
    return Windows("resample", axis, spans, bins.index, attrs=attrs, series=owners)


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
