"""What the calls need from a container, and the steps that all containers share."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks as checks
from .._inference.options import Attrs
from .._inference.questions.base import Answer, Field, Question
from .._types import AnyArray, Floats
from .._windows import regularity
from .._windows.axis import PARSE_INDEX, TimeAxis, arrange
from .._windows.layout import Windows
from .._windows.times import as_times, possible_times
from .running import Results, Run


class Source(ABC):
    """The series in a pandas or xarray object, along one axis."""

    index: pd.Index

    @abstractmethod
    def arrays(self) -> list[Any]:
        """The values, as NumPy or dask arrays with time last and rows in the user's order."""

    @abstractmethod
    def label(self, results: Results, windows: Windows, question: Question) -> Any:
        """The results as the host library would label them."""

    @abstractmethod
    def each_series(self) -> tuple[int, Iterator[tuple[Hashable, AnyArray]]]:
        """The number of series, and each one's name and values in row order."""

    @abstractmethod
    def from_pandas(
        self, table: pd.Series | pd.DataFrame, fields: Sequence[Field], attrs: Attrs
    ) -> Any:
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

    def ask(self, question: Question, windows: Windows) -> Any:
        run = self.prepare(question, windows)
        return self.label(run.results(self.arrays()), windows, run.question)

    def ask_one(self, question: Question, windows: Windows, call: str) -> Answer:
        """The bare answer for the one whole series that `call` takes, without its warnings."""
        values = self.only_series(call)
        (answer,) = self.prepare(question, windows).answers([values])
        return Answer(answer.values[:, 0], answer.notes[0], answer.attrs)

    def prepare(self, question: Question, windows: Windows) -> Run:
        """Refuse what cannot be done, and warn about the axis."""
        run = Run(question, windows)
        self.check_axis(windows.axis, lags_count=question.gaps == "keep")
        return run

    def check_axis(self, axis: TimeAxis, *, lags_count: bool) -> None:
        regularity.warn_about_repeats(axis)
        if not axis.is_time and self.side_times:
            regularity.warn_about_unused_times(axis, self.side_times)
        if lags_count:
            regularity.warn_about_missing_rows(axis)

    def series_name(self) -> Hashable:
        return next(self.each_series()[1])[0]

    def only_series(self, call: str) -> Floats:
        """The values, in row order, of the one series that `call` takes."""
        count, series = self.each_series()
        if count != 1:
            raise ValueError(
                f"{call} takes one series at a time, not {count:,}. Select a column, variable or "
                "cell first, as in df['name'] or da.isel(x=0)."
            )
        return np.asarray(next(series)[1], np.float64)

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
