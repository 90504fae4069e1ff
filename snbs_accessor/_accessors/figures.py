"""Compute what a plot shows, as plain pandas objects whatever the container."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._plots import canvas
from .._plots import windows as window_plots
from .._windows.layout import Windows
from .request import Request
from .source import Source, in_time_order, run_now

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SERIES = 10  # as many as matplotlib has colours


def plot_windows(source: Source, windows: Windows, request: Request, ax: Axes | None) -> Axes:
    count, series = source.each_series()
    if not 0 < count <= _MOST_SERIES:
        raise ValueError(
            f"plot draws 1 to {_MOST_SERIES} series, not {count:,}. Select some first, as in "
            "df[['a', 'b']] or da.isel(x=0); or draw a map from ci(), as in result['low'].plot()."
        )
    names, rows = zip(*series, strict=True)
    values = np.stack(rows, dtype=np.float64)
    tables = _tables(source, values, windows, request)
    axis, labels = windows.axis, windows.labels
    assert labels is not None
    shows_data = request.tasks[0].statistic.degree == 1
    traces = [
        window_plots.Trace(name, in_time_order(row, axis) if shows_data else None, table)
        for name, row, table in zip(names, values, tables, strict=True)
    ]
    ax = canvas.open_axes(ax)
    if windows.kind == "groupby":
        return window_plots.by_group(ax, traces, labels)
    times = axis.labels if axis.key is None else axis.arranged(axis.key)
    extents = windows.spans.starts, windows.spans.stops
    is_band = windows.kind in ("rolling", "expanding")
    return window_plots.over_time(ax, traces, times, (is_band and windows.rows) or extents)


def lag_table(source: Source, windows: Windows, request: Request) -> tuple[pd.DataFrame, Hashable]:
    """The intervals by lag of the only series, and its name."""
    source.only_series(windows.axis, "plot_acf")
    ((name, values),) = source.each_series()[1]
    (table,) = _tables(source, values[None], windows, request)
    table.index = pd.Index(request.lags or [])
    return table, name


def _tables(
    source: Source, values: np.ndarray, windows: Windows, request: Request
) -> list[pd.DataFrame]:
    (out,) = run_now([values], windows, source.prepare(windows, request), request)
    fields = list(request.tasks[0].fields)
    tables = [
        pd.DataFrame(row.reshape(-1, len(fields)), columns=fields)
        for row in np.moveaxis(out, 0, -1)
    ]
    for table in tables:
        table.attrs.update(request.attrs)
    return tables
