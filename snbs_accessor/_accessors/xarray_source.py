"""Values out of a DataArray or Dataset, and results back in."""

import math
import re
from collections.abc import Collection, Hashable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .. import _checks as checks
from .._inference.batch import Spans
from .._types import AnyArray
from .._windows.layout import Windows
from .._windows.times import as_times
from .lazy import LazyRun
from .numeric import as_numbers, not_numeric, report_skipped
from .request import Request
from .source import Source, check_selection, run_now

_HAS_UNITS = ("estimate", "low", "high")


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

    def results(self, windows: Windows, spans: Spans, request: Request) -> xr.Dataset:
        new_dims, coords = self._window_dims(windows)
        if request.lags is not None:
            self._check_free("lag", new_dims)
            coords["lag"] = request.lags
        lag_dims: dict[Hashable, int] = {} if request.lags is None else {"lag": len(request.lags)}

        fields = {}
        for name, out in self._run(windows, spans, request).items():
            variable = self.variables[name]
            others = {dim: size for dim, size in variable.sizes.items() if dim != self.dim}
            sizes = {**others, **new_dims, **lag_dims}
            place = variable.dims.index(self.dim)
            dims = (*variable.dims[:place], *new_dims, *variable.dims[place + 1 :], *lag_dims)
            for field, values in zip(request.tasks[0].fields, out, strict=True):
                values = values.reshape(tuple(sizes.values()))
                values = values.astype(np.int64) if field == "n" else values
                attrs = _field_attrs(field, variable, request)
                label = field if isinstance(self.data, xr.DataArray) else f"{name}_{field}"
                self._check_free(label, new_dims)
                fields[label] = xr.Variable(tuple(sizes), values, attrs).transpose(*dims)
        result = xr.Dataset(fields, self._kept_coords(windows), dict(request.attrs))
        return result.assign_coords(coords)

    def _run(self, windows: Windows, spans: Spans, request: Request) -> dict[Hashable, Any]:
        """For each variable, its fields in turn, each (cells, windows, tasks)."""
        arrays = {name: var.transpose(..., self.dim) for name, var in self.variables.items()}
        eager = {name: _as_rows(var) for name, var in arrays.items() if var.chunks is None}
        done = dict(zip(eager, run_now(list(eager.values()), windows, spans, request), strict=True))
        lazy = LazyRun(windows, spans, request)
        return {name: done[name] if name in done else lazy(arrays[name].data) for name in arrays}

    def _window_dims(self, windows: Windows) -> tuple[dict[Hashable, int], dict[Hashable, Any]]:
        """The sizes and new coordinates of the dimensions that replace time."""
        if windows.labels is None:
            return {}, {}
        if windows.kind in ("chunks", "rolling", "expanding"):
            coords = {} if self._has_labels() else {self.dim: windows.labels.to_numpy()}
            return {self.dim: len(windows.labels)}, coords
        levels = windows.levels or (windows.labels.rename(self.time),)
        for level in levels:
            self._check_free(level.name, ())
        return {level.name: len(level) for level in levels}, {level.name: level for level in levels}

    def _has_labels(self) -> bool:
        return self.dim in self.data.coords or self.time != self.dim

    def _kept_coords(self, windows: Windows) -> Any:
        """Coordinates off the axis, and those along it at the rows that label windows."""
        coords = self.data.coords.to_dataset()
        if self.dim not in coords.dims:
            return coords.coords
        if windows.rows is None:
            return coords.drop_dims([self.dim]).coords
        rows = np.arange(len(self.index)) if windows.axis.order is None else windows.axis.order
        coords = coords.isel({self.dim: rows[windows.rows]}).copy()
        if self.time in coords.coords:  # the variable it names is not in the result
            coords[self.time].attrs.pop("bounds", None)
            coords[self.time].encoding.pop("bounds", None)
        return coords.coords

    def _check_free(self, name: Hashable, new_dims: Collection[Hashable]) -> None:
        is_coord = name in self.data.coords and self.dim not in self.data[name].dims
        if is_coord or name in new_dims or (name in self.data.dims and name != self.dim):
            raise ValueError(
                f"The result needs the name {name!r}, which the data already use. Rename that "
                f"first, as in data.rename({name}='{name}_')."
            )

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

    def from_pandas(self, table: pd.Series | pd.DataFrame, request: Request) -> Any:
        if isinstance(table, pd.Series):
            coords = {self.time: table.index.to_flat_index().rename(self.time)}
            return xr.DataArray(table.to_numpy(), coords, [self.time], table.name, request.attrs)
        (variable,) = self.variables.values()
        fields = {
            field: ("block_size", column.to_numpy(), _field_attrs(field, variable, request))
            for field, column in table.drop(columns="block_size").items()
        }
        return xr.Dataset(fields, {"block_size": table.index.to_numpy()}, dict(request.attrs))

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


def _field_attrs(field: Hashable, variable: xr.Variable, request: Request) -> dict[str, str]:
    degree, units = request.tasks[0].statistic.degree, variable.attrs.get("units")
    if field not in _HAS_UNITS or degree is None or (degree and not units):
        return {}
    units = str(units)
    if degree == 0 or units == "1":
        return {"units": "1"}
    if degree > 1:
        units = f"{units}^{degree}" if re.fullmatch(r"[^\W\d]+", units) else f"({units})^{degree}"
    return {"units": units}
