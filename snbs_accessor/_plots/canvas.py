"""What all plots share: axes, plain-text labels and positions in time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import tzinfo
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from .._types import AnyArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Labels come from users' data, where "$" is a currency and not the start of a formula.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}


def open_axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            "Plots need matplotlib, which is optional. Install it with: pip install matplotlib"
        ) from error
    return pyplot.subplots(figsize=(8, 4), layout="constrained")[1]


def next_colours(ax: Axes, count: int) -> list[Any]:
    """Colours from the axes' cycle, so that plots on the same axes differ."""
    lines = [ax.plot([], [])[0] for _ in range(count)]
    for line in lines:
        line.remove()
    return [line.get_color() for line in lines]


def finish(ax: Axes, xlabel: object, ylabel: object, entries: Sequence[tuple[Any, str]]) -> Axes:
    ax.set_xlabel(str(xlabel), **PLAIN)
    ax.set_ylabel(str(ylabel), **PLAIN)
    if earlier := ax.get_legend():
        texts = [text.get_text() for text in earlier.get_texts()]
        entries = [*zip(earlier.legend_handles, texts, strict=True), *entries]
    # Texts are set afterwards, since matplotlib hides labels that begin with an underscore.
    handles = [handle for handle, _ in entries]
    legend = ax.legend(handles, ["-"] * len(entries), loc="upper right", fontsize="small")
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=label, **PLAIN)
    return ax


def leave_room_for_legend(ax: Axes) -> None:
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.18 * (high - low))


def interval_name(attrs: Mapping[Any, Any]) -> str:
    kind = {"less": "upper bound", "greater": "lower bound"}.get(attrs["alternative"], "interval")
    method = "" if attrs["method"] == "snbs" else f" ({attrs['method']})"
    return f"{100 * attrs['confidence_level']:g}% {kind}{method}"


def visible_bounds(ax: Axes, tables: Sequence[pd.DataFrame]) -> list[tuple[AnyArray, AnyArray]]:
    """Fix the y range to the finite numbers, and let infinite bounds run to its edge."""
    numbers = np.concatenate([table[["estimate", "low", "high"]].to_numpy() for table in tables])
    finite = numbers[np.isfinite(numbers)]
    if len(finite):
        ax.update_datalim([(0, finite.min()), (0, finite.max())], updatex=False)
        ax.autoscale(axis="y")  # an earlier plot on these axes has fixed the range
    leave_room_for_legend(ax)
    edges = ax.get_ylim()
    return [
        (np.clip(table["low"].to_numpy(), *edges), np.clip(table["high"].to_numpy(), *edges))
        for table in tables
    ]


def positions(ax: Axes, labels: pd.Index) -> tuple[AnyArray, str]:
    """Where to draw each label on a time axis, and the axis' name."""
    x, name = _as_drawn(ax, labels)
    if ax.xaxis.have_units():  # keep the scale of an earlier plot: pandas counts in periods
        x = np.asarray(ax.convert_xunits(x))  # type: ignore[no-untyped-call]
    return x, name


def shorten_dates(ax: Axes, x: AnyArray) -> None:
    """Call after drawing at `x`: dates written in full would run into each other."""
    if x.dtype.kind == "M":
        from matplotlib.dates import ConciseDateFormatter

        ax.xaxis.set_major_formatter(ConciseDateFormatter(ax.xaxis.get_major_locator()))  # type: ignore[no-untyped-call]


def _as_drawn(ax: Axes, labels: pd.Index) -> tuple[AnyArray, str]:
    name = "time" if labels.name is None else str(labels.name)
    if isinstance(labels, pd.PeriodIndex):
        return labels.asfreq("s", how="S").asi8.astype("datetime64[s]"), name
    if isinstance(labels, pd.DatetimeIndex):
        shown = ax.xaxis.get_units()  # type: ignore[no-untyped-call]
        if labels.tz and isinstance(shown, tzinfo):  # such axes count in UTC
            return labels.tz_convert(None).to_numpy(), f"{name} ({shown})"
        zone = f" ({labels.tz})" if labels.tz else ""
        return labels.tz_localize(None).to_numpy(), name + zone
    if isinstance(labels, pd.TimedeltaIndex):
        return labels.total_seconds().to_numpy(), f"{name} (s)"
    if isinstance(labels, xr.CFTimeIndex):  # matplotlib has no model calendars
        return np.array([_decimal_year(time) for time in labels]), f"{name} (year)"
    if labels.dtype.kind in "iuf" and labels.is_monotonic_increasing:
        return labels.to_numpy(np.float64), "row" if labels.name is None else name
    return np.arange(len(labels), dtype=np.float64), "row"


def _decimal_year(time: Any) -> float:
    start = time.replace(month=1, day=1, hour=0, minute=0, second=0, microsecond=0)
    return float(time.year + (time - start) / (start.replace(year=time.year + 1) - start))
