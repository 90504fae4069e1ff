"""Put two parts of one record back together, in time order, for `compare(method="joint")`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from .._engine import limits
from .._inference.question import Question
from .._inference.sample import Part
from .._inference.spans import Spans
from .._inference.times import Reading, Times
from .._time.axis import TimeAxis, sortable
from .._time.clock import AxisClock
from .._time.labels import as_times
from .._types import AnyArray, Ints
from .._windows.base import Windows
from .alignment.rows import check_comparable
from .alignment.series import Match
from .results import Results
from .running import Run, warning_once
from .values import is_dask

_ROWS_AT_ONCE = 1 << 22  # of merged windows: each repeats the baseline, so all would not fit
_BYTES_A_ROW = 32  # that a lazy result holds for its order, part and times
_OTHER_METHODS = "For separate series, use method='calibrated' or 'snbs'"


@dataclass
class Record:
    """The rows of both parts, each once and in time order."""

    arrays: list[Any]
    times: Times
    order: Ints
    """The position in the arrays of each row."""
    ticks: AnyArray
    ours: Ints
    theirs: Ints
    """For each row of either part's own axis, its row here."""


def record_of_one(arrays: list[Any], axis: TimeAxis) -> Record:
    """For windows of one container."""
    ticks = np.arange(len(axis.index)) if axis.key is None else sortable(axis.key)
    order = np.argsort(ticks, kind="stable")
    rows = np.argsort(order)[axis.positions()]
    times = Times(AxisClock(TimeAxis(axis.index, axis.key, axis.is_time, order)))
    return Record(arrays, times, order, ticks[order], rows, rows)


def record_of_two(match: Match, ours: TimeAxis, theirs: TimeAxis) -> Record:
    first, second = _times_of(ours), _times_of(theirs)
    try:
        check_comparable(first, second)
    except ValueError as error:
        cause = str(error).split(". ")[0]  # its remedy, to match by position, is none here
        raise ValueError(
            f"{cause}. method='joint' needs both parts on one time axis. {_OTHER_METHODS}."
        ) from None
    if isinstance(first, pd.DatetimeIndex) and isinstance(second, pd.DatetimeIndex) and first.tz:
        second = second.tz_convert(first.tz)
    key = first.append(second).rename(first.name)
    key = key if (times := as_times(key)) is None else times
    ticks = sortable(key)
    order = np.argsort(ticks, kind="stable")
    rows = np.argsort(order)
    arrays = []
    for array, inputs, cells in zip(match.ours, match.theirs, match.cells(), strict=True):
        both = [np.broadcast_to(x, (*cells, x.shape[-1])) for x in (array, inputs["other"])]
        arrays.append(np.concatenate(both, axis=-1))
    clock = _ClockOfTwo(TimeAxis(key, key, ours.is_time, order), order < len(first))
    own, other = rows[ours.positions()], rows[len(first) + theirs.positions()]
    return Record(arrays, Times(clock), order, ticks[order], own, other)


def ask_jointly(
    record: Record, windows: Windows, baselines: Spans, question: Question
) -> tuple[Results, Question]:
    """Each window together with its own of the `baselines`, and the input "part" to tell which."""
    lengths = windows.spans.lengths + baselines.lengths
    stops = np.cumsum(lengths)
    limits.check_work(question, Spans(stops - lengths, stops))
    if any(map(is_dask, record.arrays)):
        limits.check_memory(question, 0, windows.spans, sorted_bytes=_BYTES_A_ROW * lengths.sum())
    _refuse_shared_times(record, windows.spans, baselines)
    kind, parts = "whole" if windows.kind == "whole" else "chunks", []
    with warning_once():
        for some in _runs(record, stops):
            rows, part, spans = _merged(record, windows.spans.part(some), baselines.part(some))
            axis = TimeAxis(pd.RangeIndex(len(record.order)), None, False, record.order[rows])
            times = record.times.map(partial(np.take, indices=rows, axis=1))
            run = Run(question, Windows(kind, axis, spans, attrs=windows.attrs), times=times)
            inputs = [{"part": part[(None,) * (array.ndim - 1)]} for array in record.arrays]
            parts.append((len(spans), run.results(record.arrays, inputs)))
    fields = [
        np.concatenate(
            [
                np.stack([field.reshape(*array.shape[:-1], count) for field in found.fields[place]])
                for count, found in parts
            ],
            axis=-1,
        )
        for place, array in enumerate(record.arrays)
    ]
    return Results(fields, parts[0][1].attrs), run.question


class _ClockOfTwo(AxisClock):
    """Counts the rows that are missing between the parts, so that a season stays in step."""

    def __init__(self, axis: TimeAxis, is_first: AnyArray) -> None:
        super().__init__(axis)
        self._is_join = is_first[1:] != is_first[:-1]

    def read(self, reading: Reading) -> AnyArray:
        if reading != "rows" or self._is_join.all():
            return super().read(reading)
        steps = np.diff(super().read("elapsed"))
        within = steps[~self._is_join]
        usual = within[within <= 1.5 * np.median(within)].mean()  # months vary in length
        rows = np.where(self._is_join, np.rint(steps / (usual or np.inf)), 1)
        return np.append(0, np.maximum(rows, 1).cumsum()).astype(np.int64)


def _times_of(axis: TimeAxis) -> pd.Index:
    """Its times, or row numbers that still rise, as those of two slices of one Series do."""
    if axis.key is not None:
        return axis.key
    if axis.index.dtype.kind in "iuf" and axis.index.is_monotonic_increasing:
        return axis.index
    raise ValueError(
        "method='joint' compares two parts of one record, and needs their times to put it "
        f"together. Give both a time axis. {_OTHER_METHODS}."
    )


def _runs(record: Record, stops: Ints) -> Iterator[slice]:
    loaded = [math.prod(array.shape[:-1]) for array in record.arrays if not is_dask(array)]
    size = max(_ROWS_AT_ONCE // max([*loaded, 1]), 1)
    edges = np.flatnonzero(np.diff(stops // size)) + 1
    return (slice(*ends) for ends in pairwise([0, *edges.tolist(), len(stops)]))


def _refuse_shared_times(record: Record, windows: Spans, baselines: Spans) -> None:
    """Some windows may overlap the baseline, and get NaN. It is an error if all do."""
    is_shared = False
    for window in np.flatnonzero(windows.lengths * baselines.lengths).tolist():
        some = slice(window, window + 1)
        part = _merged(record, windows.part(some), baselines.part(some))[1]
        if Part.FIRST in part:
            return
        is_shared = is_shared or Part.OVERLAPPING in part
    if is_shared:
        raise ValueError(
            "method='joint' compares two parts of one record, such as two periods, but these "
            f"share times. {_OTHER_METHODS}, with paired=True if they were measured together."
        )


def _merged(record: Record, windows: Spans, baselines: Spans) -> tuple[Ints, AnyArray, Spans]:
    """The record's rows for each window and its baseline, which part each is of, and the spans."""
    owners, rows = [], []
    for spans, places in (windows, record.ours), (baselines, record.theirs):
        lengths = spans.lengths
        owners.append(np.repeat(np.arange(len(spans)), lengths))
        shifts = (spans.stops - np.cumsum(lengths))[owners[-1]]
        rows.append(places[np.arange(len(shifts)) + shifts])
    owner, row = np.concatenate(owners), np.concatenate(rows)
    order = np.argsort(owner * len(record.order) + row, kind="stable")
    owner, row, is_first = owner[order], row[order], order < len(owners[0])
    ticks = record.ticks[row]
    clash = (ticks[1:] == ticks[:-1]) & (owner[1:] == owner[:-1]) & (is_first[1:] != is_first[:-1])
    kinds = np.full(len(windows), Part.FIRST, np.int8)
    kinds[owner[1:][clash]] = Part.OVERLAPPING
    if record.ours is record.theirs:
        kinds[(windows.starts == baselines.starts) & (windows.stops == baselines.stops)] = Part.SAME
    stops = np.cumsum(windows.lengths + baselines.lengths)
    spans = Spans(stops - windows.lengths - baselines.lengths, stops)
    return row, np.where(is_first, kinds[owner], Part.BASELINE).astype(np.int8), spans
