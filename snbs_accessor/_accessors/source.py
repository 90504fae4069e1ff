"""What the calls need from a container, and the steps that all containers share."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks as checks
from .._inference import batch, notes
from .._inference.batch import Spans
from .._types import AnyArray, Floats
from .._windows import regularity
from .._windows.axis import PARSE_INDEX, TimeAxis, arrange
from .._windows.layout import Windows
from .._windows.times import as_times, possible_times
from .request import Request


class Source(ABC):
    """The series in a pandas or xarray object, along one axis."""

    index: pd.Index

    @abstractmethod
    def results(self, windows: Windows, spans: Spans, request: Request) -> Any:
        """Compute, and label the results as the host library would."""

    @abstractmethod
    def each_series(self) -> tuple[int, Iterator[tuple[Hashable, AnyArray]]]:
        """The number of series, and each one's name and values in row order."""

    @abstractmethod
    def from_pandas(self, table: pd.Series | pd.DataFrame, request: Request) -> Any:
        """A result for one series, as the host library's type."""

    @abstractmethod
    def side_columns(self) -> Mapping[Hashable, Any]:
        """Columns or coordinates along the axis that are not numbers, and so may be times."""

    @abstractmethod
    def index_hint(self, name: Hashable) -> str:
        """Code that makes a side column the time axis."""

    @abstractmethod
    def select(self, key: Any) -> "Source":
        """One column or variable, or a list of them, on the same axis."""

    @abstractmethod
    def check_dim(self, dim: Hashable | None) -> None:
        """Refuse a `dim` argument that is not this axis."""

    @cached_property
    def side_times(self) -> dict[Hashable, list[pd.Index]]:
        """Dates that do not order the rows, each in every reading that it allows."""
        found: dict[Hashable, list[pd.Index]] = {}
        if readings := possible_times(self.index):
            found["the index" if self.index.name is None else self.index.name] = readings
        for name, column in self.side_columns().items():
            times = as_times(labels := pd.Index(column))
            readings = possible_times(labels) if times is None else [times]
            if readings and not isinstance(times, pd.TimedeltaIndex):
                found[name] = readings
        return found

    def axis(self) -> TimeAxis:
        return self.add_hint(arrange(self.index))

    def compute(self, windows: Windows, request: Request) -> Any:
        return self.results(windows, self.prepare(windows, request), request)

    def prepare(self, windows: Windows, request: Request) -> Spans:
        """Refuse what cannot be done, and warn about the axis."""
        spans = request.spans(windows)
        self.check_axis(windows.axis, lags_count=request.tasks[0].statistic.keeps_gaps)
        return spans

    def check_axis(self, axis: TimeAxis, *, lags_count: bool) -> None:
        regularity.warn_about_repeats(axis)
        if not axis.is_time and self.side_times:
            regularity.warn_about_unused_times(axis, self.side_times)
        if lags_count:
            regularity.warn_about_missing_rows(axis)

    def series_name(self) -> Hashable:
        return next(self.each_series()[1])[0]

    def only_series(self, axis: TimeAxis, call: str) -> Floats:
        """The time-ordered values of the one series that `call` takes."""
        count, series = self.each_series()
        if count != 1:
            raise ValueError(
                f"{call} takes one series at a time, not {count:,}. Select a column, variable or "
                "cell first, as in df['name'] or da.isel(x=0)."
            )
        return np.asarray(in_time_order(next(series)[1], axis), np.float64)

    def add_hint(self, axis: TimeAxis) -> TimeAxis:
        if not axis.is_time and self.side_times:
            name = next(iter(self.side_times))
            axis.hint = self.index_hint(name) if name in self.side_columns() else PARSE_INDEX
        return axis


def check_selection(key: Any, names: Collection[Hashable], noun: str) -> None:
    for name in key if isinstance(key, list) else [key]:
        if not isinstance(name, Hashable) or name not in names:
            remedy = f"Pass one of {checks.listing(names)}" if len(names) else "Leave out the []"
            raise ValueError(f"There is no {noun} {name!r} to select. {remedy}.")


def in_time_order(values: AnyArray, axis: TimeAxis) -> AnyArray:
    return values if axis.order is None else values.take(axis.order, axis=-1)


def run_now(
    matrices: list[AnyArray], windows: Windows, spans: Spans, request: Request
) -> list[Floats]:
    """Results (fields, rows, windows, tasks) for (rows, time) matrices, warning only once."""
    rows = sum(map(len, matrices))
    batch.check_memory(rows, spans, request.tasks)
    if request.sizes and windows.kind == "whole" and rows == 1:
        count = np.count_nonzero(~np.isnan(matrices[0]))
        if count and not request.tasks[0].statistic.keeps_gaps:
            request.check_fit(spans, int(count))
    results = [
        batch.run(in_time_order(values, windows.axis), spans, request.tasks, request.nan_policy)
        for values in matrices
    ]
    found = [note.ravel() for _, note in results]
    if windows.kind == "whole" and not len(windows.axis):
        found = [np.full(note.shape, notes.SHORT) for note in found]
    if found:
        notes.warn_about(found[0] if len(found) == 1 else np.concatenate(found))
    return [out for out, _ in results]
