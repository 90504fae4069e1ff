"""Windows along each series of an axis: the whole, chunks, rolling and expanding."""

from collections.abc import Callable
from functools import partial

import numpy as np

from .. import _checks as checks
from .._durations import is_duration, nanoseconds
from .._inference.options import Attrs
from .._inference.spans import MovingSpans, Spans
from .._time.axis import TimeAxis
from .._time.labels import exact_clock
from .._types import Ints
from .base import Windows, recorded

_Bounds = Callable[[int, int, Ints], tuple[Ints, Ints]]
"""(first row of a series, its end, some of its rows) -> the starts and stops of their windows."""

_SIDES = {  # whether a window holds its first and its last instant
    "right": (False, True),
    "left": (True, False),
    "both": (True, True),
    "neither": (False, False),
}


def whole(axis: TimeAxis) -> Windows:
    return Windows("whole", axis, Spans(axis.firsts, np.array([len(axis)], np.int64)))


def chunks(axis: TimeAxis, size: object) -> Windows:
    if is_duration(size):
        raise TypeError(f"chunks takes a number of rows, not {size!r}. Use `resample({size!r})`.")
    rows = min(checks.count("The chunk size", size, 1), max(len(axis), 1))
    return _by_rows("chunks", axis, partial(_by_count, 0, rows), rows, 1, recorded(size=size))


def rolling(
    axis: TimeAxis,
    window: object,
    *,
    min_periods: object,
    center: object,
    step: object,
    closed: object = None,
) -> Windows:
    stride, centred = checks.count("step", step, 1), checks.flag("center", center)
    left, right = _SIDES["right" if closed is None else checks.choice("closed", closed, _SIDES)]
    fewest = None if min_periods is None else checks.count("min_periods", min_periods, 0)
    attrs = recorded(window=window, min_periods=fewest, center=centred, step=step, closed=closed)
    if is_duration(window):
        length = nanoseconds("window", window)
        ticks, tick = exact_clock(axis.times(f"rolling({window!r})"))
        back, ahead = ((length - (not side)) // (tick * (1 + centred)) for side in (left, right))
        bounds = partial(_by_duration, ticks, back, ahead if centred else None, right)
        return _by_rows("rolling", axis, bounds, stride, fewest or 1, attrs)
    size = checks.count("window (if not a duration such as '30D')", window, 1)
    fewest = size if fewest is None else fewest
    if fewest > size:
        raise ValueError(f"min_periods must be at most the window, {size}, not {fewest}.")
    end = 1 + centred * ((size - 1) // 2)
    bounds = partial(_by_count, end - size - left, end - (not right))
    return _by_rows("rolling", axis, bounds, stride, fewest or 1, attrs)


def expanding(axis: TimeAxis, min_periods: object, step: object) -> Windows:
    stride, fewest = checks.count("step", step, 1), checks.count("min_periods", min_periods, 0)
    bounds, attrs = partial(_by_count, -len(axis), 1), recorded(min_periods=fewest, step=step)
    return _by_rows("expanding", axis, bounds, stride, fewest or 1, attrs)


def _by_rows(
    kind: str, axis: TimeAxis, bounds: _Bounds, stride: int, fewest: int, given: Attrs
) -> Windows:
    """A window at every `stride`-th row of each series, from its first on, and labelled by it."""
    attrs = {"windows": kind, **given}
    if len(axis.firsts) == 1:
        spans = MovingSpans(partial(bounds, 0, len(axis)), range(0, len(axis), stride), fewest)
        kept = slice(None, None, stride)
        return Windows(kind, axis, spans, axis.labels[kept], kept, attrs=attrs)
    firsts, lasts = axis.firsts, axis.lasts()
    counts = -((firsts - lasts) // stride)
    series = np.repeat(np.arange(len(counts)), counts)
    places = np.arange(counts.sum()) - (np.cumsum(counts) - counts)[series]
    rows = firsts[series] + stride * places
    starts, stops = np.empty((2, len(rows)), np.int64)
    for first, last, end, count in np.c_[firsts, lasts, np.cumsum(counts), counts].tolist():
        own = slice(end - count, end)
        starts[own], stops[own] = bounds(first, last, rows[own])
    listed = Spans(starts, stops, fewest)
    return Windows(
        kind, axis, listed, axis.labels.take(rows), attrs=attrs, series=series, label_rows=rows
    )


def _by_count(start: int, stop: int, first: int, last: int, rows: Ints) -> tuple[Ints, Ints]:
    """`start` and `stop` count from each row."""
    rows = rows.astype(np.int64, copy=False)
    return np.maximum(rows + start, first), np.minimum(rows + stop, last)


def _by_duration(
    ticks: Ints, back: int, ahead: int | None, holds_now: bool, first: int, last: int, rows: Ints
) -> tuple[Ints, Ints]:
    """The rows at most `back` ticks before each row, and `ahead` after it or else up to itself."""
    own, now = ticks[first:last], ticks[rows]

    def reach(most: int, room: Ints) -> Ints:
        # Three centuries of nanoseconds overflow a signed difference, but not an unsigned one.
        return np.minimum(room.view(np.uint64), np.uint64(min(most, 2**64 - 1))).view(np.int64)

    starts = first + own.searchsorted(now - reach(back, now - own[:1]))
    if ahead is not None:
        return starts, first + own.searchsorted(now + reach(ahead, own[-1:] - now), "right")
    return starts, rows + 1 if holds_now else first + own.searchsorted(now)
