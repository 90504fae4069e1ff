"""The series in a DataArray or Dataset."""

import math
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .. import _checks as checks
from .._inference.options import Attrs
from .._inference.questions.base import Field, Question
from .._types import AnyArray
from .._windows.layout import Windows
from .._windows.times import as_times
from .numeric import as_numbers, not_numeric, report_skipped
from .running import Results
from .source import Source, check_selection
from .xarray_results import XarrayLabels


def find_time(data: xr.DataArray | xr.Dataset, dim: Hashable | None) -> Hashable:
    """The name of the dimension, or of a coordinate along one, that holds time."""
    dims = list(data.dims)
    if dim is not None:
        if not isinstance(dim, Hashable):
            raise TypeError(
                f"dim takes the name of one dimension, not {dim!r}. Pass one of "
                f"{checks.listing(dims)}; the others are kept, or can be averaged first."
            )
        if dim in dims or (dim in data.coords and data[dim].ndim == 1):
            return dim
        raise ValueError(f"There is no dimension {dim!r}. Pass one of {checks.listing(dims)}.")
    if not dims:
        raise ValueError("A single value has no dimension to work along. Pass a series.")
    if len(dims) == 1:
        return dims[0]
    found = {name: as_times(data.indexes[name][:1]) for name in dims if name in data.indexes}
    timed = [name for name, times in found.items() if times is not None]
    dated = [name for name in timed if not isinstance(found[name], pd.TimedeltaIndex)]
    if len(dated or timed) == 1 and (dated or "time" not in dims):
        return (dated or timed)[0]
    if "time" in dims:
        return "time"
    raise ValueError(f"Which dimension is time? Pass dim= with one of {checks.listing(dims)}.")


class XarraySource(Source):
    def __init__(
        self, data: xr.DataArray | xr.Dataset, dim: Hashable | None, keys: Collection[Hashable] = ()
    ) -> None:
        """The variables in `keys` are not measurements."""
        self.data = data
        self.time = find_time(data, dim)
        self.dim = self.time if self.time in data.dims else data[self.time].dims[0]
        if self.time in data.indexes and self.time == self.dim:
            self.index = data.indexes[self.dim]
        elif self.time in data.coords:
            self.index = pd.Index(data[self.time].to_numpy(), name=self.time)
        else:
            self.index = pd.RangeIndex(data.sizes[self.dim])
        self.variables = self._read(keys)
        self._labels = XarrayLabels(data, self.variables, self.dim, self.time)

    def _read(self, keys: Collection[Hashable]) -> dict[Hashable, xr.Variable]:
        if isinstance(self.data, xr.DataArray):
            variable = _numeric(self.data.variable)
            if variable is None:
                raise TypeError(not_numeric(self.data.name, self.data.dtype))
            return {self.data.name: variable}
        coords = [coord.variable for coord in self.data.coords.values()]
        bounds = [{**coord.encoding, **coord.attrs}.get("bounds") for coord in coords]
        along = {
            name: array.variable
            for name, array in self.data.data_vars.items()
            if self.dim in array.dims and name not in keys and name not in bounds
        }
        found = {name: _numeric(variable) for name, variable in along.items()}
        numeric = {name: variable for name, variable in found.items() if variable is not None}
        skipped = {name: along[name].data for name in along if name not in numeric}
        report_skipped(skipped, any_left=bool(numeric), noun=f"variable along {self.dim!r}")
        return numeric

    def arrays(self) -> list[Any]:
        variables = [variable.transpose(..., self.dim) for variable in self.variables.values()]
        return [var.to_numpy() if var.chunks is None else var.data for var in variables]

    def label(self, results: Results, windows: Windows, question: Question) -> xr.Dataset:
        return self._labels.label(results, windows, question)

    def each_series(self) -> tuple[int, Iterator[tuple[Hashable, AnyArray]]]:
        def series() -> Iterator[tuple[Hashable, AnyArray]]:
            for name, variable in self.variables.items():
                for values in _as_rows(variable.transpose(..., self.dim)):
                    yield name, values

        shapes = [
            [size for dim, size in variable.sizes.items() if dim != self.dim]
            for variable in self.variables.values()
        ]
        return sum(map(math.prod, shapes)), series()

    def from_pandas(
        self, table: pd.Series | pd.DataFrame, fields: Sequence[Field], attrs: Attrs
    ) -> Any:
        return self._labels.from_pandas(table, fields, attrs)

    def select(self, key: Any) -> Source:
        check_selection(key, getattr(self.data, "data_vars", ()), "variable")
        return XarraySource(self.data[key], self.time)

    def check_dim(self, dim: Hashable | None) -> None:
        if dim not in (None, self.dim, self.time):
            raise ValueError(f"These windows run along {self.dim!r}, not {dim!r}. Leave dim out.")

    def side_columns(self) -> Mapping[Hashable, Any]:
        return {
            name: coord.to_numpy()
            for name, coord in self.data.coords.items()
            if coord.dims == (self.dim,) and coord.dtype.kind in "MOU" and coord.chunks is None
        }

    def index_hint(self, name: Hashable) -> str:
        return f"data = data.swap_dims({{{self.dim!r}: {name!r}}})"


def _numeric(variable: xr.Variable) -> xr.Variable | None:
    if isinstance(variable.dtype, np.dtype) and variable.dtype.kind in "fiub":
        return variable
    values = as_numbers(variable.data) if variable.chunks is None else None
    return None if values is None else xr.Variable(variable.dims, values, variable.attrs)


def _as_rows(variable: xr.Variable) -> AnyArray:
    return variable.to_numpy().reshape(math.prod(variable.shape[:-1]), variable.shape[-1])
