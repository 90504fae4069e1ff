"""Intervals per window: boxes for chunks and bins, bands for moving windows, bars for groups."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._types import AnyArray, Ints
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TICKS = 30  # group labels that fit under a plot


@dataclass
class Trace:
    name: Hashable
    values: AnyArray | None
    """The series itself, if it is in the units of the statistic."""
    table: pd.DataFrame


def over_time(
    ax: Axes, traces: Sequence[Trace], times: pd.Index, extents: tuple[Ints, Ints] | slice
) -> Axes:
    """`extents` holds each window's (starts, stops) for boxes, or the rows that label a band."""
    x, xlabel = canvas.positions(ax, times)
    colours = canvas.next_colours(ax, len(traces))
    for trace, colour in zip(traces, colours, strict=True):
        if trace.values is not None:
            shade = "0.55" if len(traces) == 1 else colour
            ax.plot(x, trace.values, color=shade, linewidth=0.5, alpha=0.6, zorder=1)
    bounds = canvas.visible_bounds(ax, [trace.table for trace in traces])

    handles = []
    for trace, (low, high), colour in zip(traces, bounds, colours, strict=True):
        curves = [trace.table["estimate"].to_numpy(), low, high]
        if isinstance(extents, slice):
            at = x[extents]
        else:
            at, curves = _steps(x, *extents, curves)
        band = ax.fill_between(
            at, curves[1], curves[2], color=colour, alpha=0.35, linewidth=0, zorder=2
        )
        handles.append((band, *ax.plot(at, curves[0], color=colour, linewidth=1.5, zorder=3)))
    canvas.shorten_dates(ax, x)
    return _finish(ax, traces, handles, xlabel)


def by_group(ax: Axes, traces: Sequence[Trace], labels: pd.Index) -> Axes:
    bounds = canvas.visible_bounds(ax, [trace.table for trace in traces])
    handles, colours = [], canvas.next_colours(ax, len(traces))
    for number, (trace, (low, high)) in enumerate(zip(traces, bounds, strict=True)):
        at = np.arange(len(labels)) + 0.6 * ((number + 0.5) / len(traces) - 0.5)
        bars = ax.vlines(at, low, high, color=colours[number], alpha=0.45, linewidth=4)
        handles.append((bars, *ax.plot(at, trace.table["estimate"], "o", color=colours[number])))
    ticks = range(0, len(labels), max(-(-len(labels) // _MOST_TICKS), 1))
    names = [_plain_name(labels[tick]) for tick in ticks]
    slant: dict[str, Any] = {"rotation": 45, "ha": "right"} if sum(map(len, names)) > 60 else {}
    ax.set_xticks(ticks, names, **slant, **canvas.PLAIN)
    ax.set_xlim(-0.6, len(labels) - 0.4)
    xlabel = ", ".join(str(name) for name in labels.names if name is not None)
    return _finish(ax, traces, handles, xlabel or "group")


def _steps(
    x: AnyArray, starts: Ints, stops: Ints, curves: list[AnyArray]
) -> tuple[AnyArray, list[AnyArray]]:
    """Each window as a level from its first time to its last, with a break after it."""
    filled = stops > starts
    at = x[np.c_[starts, stops - 1, stops - 1][filled].ravel()]
    return at, [(curve[filled, None] * [1, 1, np.nan]).ravel() for curve in curves]


def _plain_name(label: object) -> str:
    return ", ".join(map(str, label)) if isinstance(label, tuple) else str(label)


def _finish(ax: Axes, traces: Sequence[Trace], handles: list[Any], xlabel: str) -> Axes:
    attrs = traces[0].table.attrs
    meaning = f"{attrs['statistic']} with {canvas.interval_name(attrs)}"
    if len(traces) > 1:
        names = [_plain_name(trace.name) for trace in traces]
        return canvas.finish(ax, xlabel, meaning, list(zip(handles, names, strict=True)))
    name = attrs["statistic"]
    if traces[0].name is not None:
        of = "" if traces[0].values is not None else f"{name} of "
        name = of + _plain_name(traces[0].name)
    return canvas.finish(ax, xlabel, name, [(handles[0], meaning)])
