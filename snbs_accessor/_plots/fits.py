"""A series with its fitted line or levels, and a regression's coefficients."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._types import AnyArray, Floats
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def trend(
    ax: Axes, name: Hashable, values: Floats, times: pd.Index, periods: Floats, table: pd.DataFrame
) -> Axes:
    """`periods` holds each row's time, in the spans that the slope is given for."""
    x, xlabel, series = _series(ax, values, times)
    found, known = table.iloc[0], np.flatnonzero(np.isfinite(values))
    entries = [(series, "values")]
    if len(known) and np.isfinite(found["estimate"]):
        level, offsets = values[known].mean(), periods - periods[known].mean()
        rows = slice(known[0], known[-1] + 1)
        (line,) = ax.plot(x[rows], level + found["estimate"] * offsets[rows], linewidth=2)
        text = f"{found['estimate']:+.3g} per {table.attrs['per']}{_chance(found['pvalue'])}"
        entries.append((line, text))
        if np.isfinite(found[["low", "high"]]).all():
            edges = (level + found[bound] * offsets[rows] for bound in ("low", "high"))
            fan = ax.fill_between(x[rows], *edges, color=line.get_color(), alpha=0.25, linewidth=0)
            slopes = f"{found['low']:.3g} to {found['high']:.3g}"
            entries.append((fan, f"{canvas.interval_name(table.attrs)} for the slope: {slopes}"))
    return _finish(ax, xlabel, name, entries)


def change(ax: Axes, name: Hashable, values: Floats, times: pd.Index, table: pd.DataFrame) -> Axes:
    x, xlabel, series = _series(ax, values, times)
    found, entries = table.iloc[0], [(series, "values")]
    if np.isfinite(found["location"]):
        row = int(found["location"])
        levels = np.where(np.arange(len(x)) < row, found["before"], found["after"])
        (line,) = ax.plot(x, levels, drawstyle="steps-post", linewidth=2)
        when = _when(times[row])
        text = f"{found['before']:.4g} to {found['after']:.4g} at {when}{_chance(found['pvalue'])}"
        entries.append((line, text))
    return _finish(ax, xlabel, name, entries)


def changes(ax: Axes, name: Hashable, values: Floats, times: pd.Index, table: pd.DataFrame) -> Axes:
    x, xlabel, series = _series(ax, values, times)
    found, entries = table.dropna(subset="location"), [(series, "values")]
    if table["count"].isna().all():  # the series could not be searched
        return _finish(ax, xlabel, name, entries)
    rows, earliest, latest = found[["location", "earliest", "latest"]].to_numpy(np.int64).T
    known = np.flatnonzero(np.isfinite(values))
    levels = [*found["before"], *found["after"][-1:]] or [values[known].mean()]
    corners = x[[known[0], *rows, known[-1]]]
    (line,) = ax.plot(corners, [*levels, levels[-1]], drawstyle="steps-post", linewidth=2)
    text = f"{len(rows):,} shifts" if len(rows) else "no shift found"
    if len(rows) == 1:
        size, pvalue = found[["estimate", "pvalue"]].iloc[0]
        text = f"{size:+.3g} at {_when(times[rows[0]])}{_chance(pvalue)}"
    entries.append((line, text))
    # A shift at a row happened at some time since the row before.
    shades = [
        ax.axvspan(x[first - 1], x[last], color=line.get_color(), alpha=0.25, linewidth=0)
        for first, last in zip(earliest, latest, strict=True)
        if first < last
    ]
    if shades:
        level = 100 * table.attrs["confidence_level"]
        entries.append((shades[0], f"{level:g}% bounds for the date{'s' * (len(rows) > 1)}"))
    return _finish(ax, xlabel, name, entries)


def _when(time: object) -> str:
    return str(time).removesuffix(" 00:00:00")


def coefficients(ax: Axes, name: Hashable, table: pd.DataFrame) -> Axes:
    """`table` has a row for each term, the intercept first."""
    terms, intercept = table.iloc[1:], table["estimate"].iloc[0]
    rows, (colour,) = np.arange(len(terms)), canvas.next_colours(ax, 1)
    ax.axvline(0, color="0.55", linewidth=0.8, zorder=1)
    ax.plot(terms["estimate"], rows, "o", color=colour)
    bounds = terms[["low", "high"]].to_numpy()
    ax.update_datalim([(x, 0) for x in bounds[np.isfinite(bounds)]], updatey=False)
    ax.autoscale(axis="x")
    low, high = bounds.clip(*ax.set_xlim(ax.get_xlim())).T  # an infinite bound runs to the edge
    bars = ax.hlines(rows, low, high, color=colour, linewidth=2)
    labels = list(terms.index)
    if "per" in table.attrs:
        labels[0] += f" per {table.attrs['per']}"
    ax.set_yticks(rows, labels, **canvas.PLAIN)
    ax.set_ylim(len(terms) - 0.5, -1)
    effect = (
        f"effect on {'value' if name is None else name} of one unit (intercept {intercept:.4g})"
    )
    return canvas.finish(
        ax, effect, "", [(bars, canvas.interval_name({**table.attrs, "method": "snbs"}))]
    )


def _series(ax: Axes, values: Floats, times: pd.Index) -> tuple[AnyArray, str, Any]:
    x, xlabel = canvas.positions(ax, times)
    (line,) = ax.plot(x, values, color="0.55", linewidth=0.7, zorder=1)
    canvas.shorten_dates(ax, x)
    return x, xlabel, line


def _chance(pvalue: float) -> str:
    return "" if np.isnan(pvalue) else f" (p = {pvalue:.2g})"


def _finish(ax: Axes, xlabel: str, name: Hashable, entries: list[tuple[Any, str]]) -> Axes:
    canvas.leave_room_for_legend(ax)
    return canvas.finish(ax, xlabel, "value" if name is None else name, entries[1:] or entries)
