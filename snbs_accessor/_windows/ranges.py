"""Windows over one series: the whole, chunks, calendar bins, rolling and expanding."""

from typing import Any

import numpy as np
import xarray as xr
from xarray.groupers import Resampler, TimeResampler

from .. import _checks as checks
from .._durations import is_duration, nanoseconds
from .._inference.spans import Spans
from .._types import Ints
from .axis import TimeAxis
from .groups import bin_counts, from_xarray_keys
from .layout import Windows, labelled_by_rows


def whole(axis: TimeAxis) -> Windows:
    return Windows("whole", axis, Spans(axis.firsts, np.array([len(axis)], np.int64)))


def chunks(axis: TimeAxis, size: object) -> Windows:
    if is_duration(size):
        raise TypeError(f"chunks takes a number of rows, not {size!r}. Use resample({size!r}).")
    rows = min(checks.count("The chunk size", size, 1), max(len(axis), 1))
    starts = np.arange(0, len(axis), rows, dtype=np.int64)
    spans = Spans(starts, np.minimum(starts + rows, len(axis)))
    return labelled_by_rows("chunks", axis, spans, rows)


def resample(axis: TimeAxis, rule: Any, **options: Any) -> Windows:
    """The bins and labels of pandas, or of xarray for its own calendars and resamplers."""
    if checks.is_count(rule):
        raise TypeError(f"resample takes a frequency such as '1h', not {rule}. Use chunks({rule}).")
    times = axis.times(f"resample({rule!r})")
    options = {name: value for name, value in options.items() if value is not None}
    if isinstance(rule, Resampler) or isinstance(times, xr.CFTimeIndex):
        resampler = rule if isinstance(rule, Resampler) else TimeResampler(rule, **options)
        key = xr.DataArray(times, coords={"time": times.rename("time")}, dims="time", name="time")
        bins = from_xarray_keys(times, [(key, resampler)])
        rows = bins.axis.order if axis.order is None else axis.order[bins.axis.order]
        repeats = bins.axis.repeats
        axis = TimeAxis(axis.index, axis.key, True, rows, bins.axis.firsts, repeats)
        return Windows("resample", axis, bins.spans, bins.levels[0].rename(times.name))
    counts = bin_counts(times, rule, options)
    stops = np.cumsum(counts.to_numpy(np.int64))
    return Windows("resample", axis, Spans(stops - counts.to_numpy(np.int64), stops), counts.index)


def rolling(
    axis: TimeAxis, window: object, min_periods: object, center: object, step: object
) -> Windows:
    stride, centred = checks.count("step", step, 1), checks.flag("center", center)
    rows = np.arange(0, len(axis), stride, dtype=np.int64)
    fewest = None if min_periods is None else checks.count("min_periods", min_periods, 0)
    if is_duration(window):
        starts, stops = _by_duration(axis, window, rows, centred)
    else:
        size = checks.count("window (if not a duration such as '30D')", window, 1)
        fewest = size if fewest is None else fewest
        if fewest > size:
            raise ValueError(f"min_periods must be at most the window, {size}, not {fewest}.")
        stops = rows + 1 + centred * ((size - 1) // 2)
        starts, stops = np.maximum(stops - size, 0), np.minimum(stops, len(axis))
    return labelled_by_rows("rolling", axis, Spans(starts, stops, fewest or 1), stride)


def expanding(axis: TimeAxis, min_periods: object, step: object) -> Windows:
    stride, fewest = checks.count("step", step, 1), checks.count("min_periods", min_periods, 0)
    stops = np.arange(1, len(axis) + 1, stride, dtype=np.int64)
    spans = Spans(np.zeros_like(stops), stops, fewest or 1)
    return labelled_by_rows("expanding", axis, spans, stride)


def _by_duration(axis: TimeAxis, window: object, rows: Ints, centred: bool) -> tuple[Ints, Ints]:
    """As in pandas: (t - window, t], or (t - window / 2, t + window / 2] if centred."""
    length = nanoseconds("window", window)
    ticks, tick = axis.clock(f"rolling({window!r})")
    ticks = ticks - ticks[:1]
    tick *= 2 if centred else 1
    longest = int(ticks.max(initial=0)) + 1
    back, ahead = min(-(-length // tick), longest), min(length // tick, longest)
    starts = np.searchsorted(ticks, ticks[rows] - back, side="right")
    if not centred:
        return starts, rows + 1
    return starts, np.searchsorted(ticks - ahead, ticks[rows], side="right")
