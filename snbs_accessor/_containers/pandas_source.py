"""The series in a Series or DataFrame."""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._inference.options import Attrs
from .._inference.questions.base import Field, Question
from .._types import AnyArray
from .._windows.layout import Windows
from . import pandas_results
from .numeric import as_numbers, not_numeric, report_skipped
from .running import Results
from .source import Source, check_selection


class PandasSource(Source):
    def __init__(
        self,
        data: pd.Series | pd.DataFrame,
        *,
        index: pd.Index | None = None,
        keys: Collection[Hashable] = (),
    ) -> None:
        """`index` replaces the data's own, and the columns in `keys` are not measurements."""
        self.data = data
        self.name = data.name if isinstance(data, pd.Series) else None
        self.index = data.index if index is None else index
        self.columns: pd.Index | None = None
        self._others: dict[Hashable, Any] = {}
        if isinstance(data, pd.DataFrame):
            self.values = self._read_frame(data, keys)
        elif (values := as_numbers(data)) is not None:
            self.values = values[None]
        else:
            raise TypeError(not_numeric(data.name, data.dtype))

    def _read_frame(self, frame: pd.DataFrame, keys: Collection[Hashable]) -> AnyArray:
        dtypes = set(frame.dtypes)
        if not keys and len(dtypes) == 1 and dtypes <= {np.dtype(np.float64), np.dtype(np.float32)}:
            self.columns = frame.columns
            return frame.to_numpy().T
        numeric = {}
        for position, (name, column) in enumerate(frame.items()):
            values = None if name in keys else as_numbers(column)
            if values is None:
                self._others[name] = column
            else:
                numeric[position] = values
        skipped = {name: column for name, column in self._others.items() if name not in keys}
        report_skipped(skipped, any_left=bool(numeric), noun="column")
        self.columns = frame.columns[list(numeric)]
        return np.stack(list(numeric.values()), dtype=np.float64)

    def arrays(self) -> list[Any]:
        return [self.values]

    def label(self, results: Results, windows: Windows, question: Question) -> Any:
        table = pandas_results.label(results.fields[0], windows, question, self.name, self.columns)
        return self.from_pandas(table, question.fields, results.attrs)

    def each_series(self) -> tuple[int, Iterator[tuple[Hashable, AnyArray]]]:
        names = [self.name] if self.columns is None else list(self.columns)
        return len(names), zip(names, self.values, strict=True)

    def from_pandas(
        self, table: pd.Series | pd.DataFrame, fields: Sequence[Field], attrs: Attrs
    ) -> Any:
        table.attrs = attrs  # type: ignore[assignment]
        return table

    def select(self, key: Any) -> Source:
        check_selection(key, () if self.columns is None else self.data.columns, "column")
        selected = PandasSource(self.data[key], index=self.index)
        selected._others = self._others
        return selected

    def check_dim(self, dim: Hashable | None) -> None:
        if dim is not None:
            raise TypeError(f"dim={dim!r} is for xarray. pandas objects run along their index.")

    def side_columns(self) -> Mapping[Hashable, Any]:
        return self._others

    def index_hint(self, name: Hashable) -> str:
        return f"df = df.set_index(pd.to_datetime(df[{name!r}]))"
