"""Values out of a Series or DataFrame, and results back in."""

from collections.abc import Collection, Hashable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._inference.batch import Spans
from .._types import AnyArray
from .._windows.layout import Windows
from .numeric import as_numbers, not_numeric, report_skipped
from .request import Request
from .source import Source, check_selection, run_now

_FIELD_INDEXES: dict[tuple[str, ...], pd.Index] = {}  # building one costs as much as the interval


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

    def results(self, windows: Windows, spans: Spans, request: Request) -> Any:
        (out,) = run_now([self.values], windows, spans, request)
        fields = request.tasks[0].fields
        lags = None if request.lags is None else pd.Index(request.lags, name="lag")
        parts = [part for part in (windows.labels, lags, self.columns) if part is not None]
        result: pd.Series | pd.DataFrame
        if parts:
            table = dict(zip(fields, np.moveaxis(out, 1, -1).reshape(len(fields), -1), strict=True))
            if "n" in table:
                table["n"] = table["n"].astype(np.int64)
            result = pd.DataFrame(table, index=_product(parts), copy=False)
        else:
            if fields not in _FIELD_INDEXES:
                _FIELD_INDEXES[fields] = pd.Index(fields)
            index = _FIELD_INDEXES[fields].view()
            result = pd.Series(out.ravel(), index=index, name=self.name, copy=False)
        result.attrs = request.attrs  # type: ignore[assignment]
        return result

    def each_series(self) -> tuple[int, Iterator[tuple[Hashable, AnyArray]]]:
        names = [self.name] if self.columns is None else list(self.columns)
        return len(names), zip(names, self.values, strict=True)

    def from_pandas(self, table: pd.Series | pd.DataFrame, request: Request) -> Any:
        table.attrs = request.attrs  # type: ignore[assignment]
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


def _product(parts: list[pd.Index]) -> pd.Index:
    """Every combination of the parts' labels, the last changing fastest."""
    if len(parts) == 1:
        return parts[0].copy()
    grid = np.indices([len(part) for part in parts]).reshape(len(parts), -1)
    levels: list[Any] = []
    codes: list[Any] = []
    names = []
    for part, positions in zip(parts, grid, strict=True):
        multi = part if isinstance(part, pd.MultiIndex) else pd.MultiIndex.from_arrays([part])
        levels += list(multi.levels)
        codes += [np.asarray(level_codes)[positions] for level_codes in multi.codes]
        names += list(multi.names)
    return pd.MultiIndex(levels, codes, names=names, verify_integrity=False)
