"""Results as a Dataset, with the data's other dimensions, coordinates and units."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._inference.options import Attrs
from .._inference.question import Field, Question
from .._windows.base import Windows
from .results import OF_A_SERIES, Results, check_timedeltas, typed, units_by_entry
from .units import Seconds, Unit, power, quotient, unit_attrs

_STALE = "bounds", "climatology", "actual_range"  # attrs that describe a key's old values


@dataclass
class XarrayLabels:
    data: xr.DataArray | xr.Dataset
    variables: Mapping[Hashable, xr.Variable]
    dim: Hashable
    time: Hashable
    """The name of `dim`, or of a coordinate along it."""
    units: Mapping[Hashable, Unit | None]

    def label(self, results: Results, windows: Windows, question: Question) -> xr.Dataset:
        new_dims, coords = self._window_dims(windows)
        last_dims: dict[Hashable, int] = {}
        if (axis := question.axis) is not None:
            self._check_free(axis.name, new_dims)
            coords[axis.name], last_dims[axis.name] = axis.labels, question.width

        fields = {}
        for (name, variable), out in zip(self.variables.items(), results.fields, strict=True):
            others = {dim: size for dim, size in variable.sizes.items() if dim != self.dim}
            sizes = {**others, **new_dims, **last_dims}
            place = variable.dims.index(self.dim)
            dims = (*variable.dims[:place], *new_dims, *variable.dims[place + 1 :], *last_dims)
            prefix = "" if isinstance(self.data, xr.DataArray) else f"{name}_"
            by_entry = units_by_entry(axis, variable.attrs, unit := self.units[name])
            if axis is not None and by_entry:
                self._check_free(f"{prefix}units", new_dims)
                coords[f"{prefix}units"] = axis.name, by_entry
            out = check_timedeltas(question.fields, out, unit)
            for field, values in zip(question.fields, out, strict=True):
                values = values.reshape(tuple(sizes.values()))
                values = typed(field, values, windows.axis, unit)
                attrs = _field_attrs(field, variable, unit, values)
                if by_entry and field.degree:
                    attrs = {"units": by_entry[0]} if attrs and len(set(by_entry)) == 1 else {}
                label = prefix + field.name
                self._check_free(label, new_dims)
                fields[label] = xr.Variable(tuple(sizes), values, attrs).transpose(*dims)
                if axis is not None and axis.is_padded and field.kind in OF_A_SERIES:
                    fields[label] = _of_each_series(fields[label], field, question)
        return xr.Dataset(fields, self._kept_coords(windows), results.attrs).assign_coords(coords)

    def from_pandas(
        self, table: pd.Series | pd.DataFrame, fields: Sequence[Field], attrs: Attrs
    ) -> xr.DataArray | xr.Dataset:
        """A Series by time, or a table by block size."""
        if isinstance(table, pd.Series):
            coords = {self.time: table.index.to_flat_index().rename(self.time)}
            return xr.DataArray(table.to_numpy(), coords, [self.time], table.name, attrs)
        ((name, variable),) = self.variables.items()
        columns = {}
        for field in (field for field in fields if field.name != "block_size"):
            values = table[field.name].to_numpy()
            if isinstance(unit := self.units[name], Seconds):
                values = unit.restore(values, field)
            columns[field.name] = "block_size", values, _field_attrs(field, variable, unit, values)
        return xr.Dataset(columns, {"block_size": table.index.to_numpy()}, attrs)

    def _window_dims(self, windows: Windows) -> tuple[dict[Hashable, int], dict[Hashable, Any]]:
        """The sizes and new coordinates of the dimensions that replace time."""
        if windows.labels is None:
            return {}, {}
        if windows.kind in ("chunks", "rolling", "expanding"):
            coords = {} if self._has_labels() else {self.dim: windows.labels}
            return {self.dim: len(windows.labels)}, coords
        levels = windows.levels or (windows.labels.rename(self.time),)
        for level in levels:
            self._check_free(level.name, ())
        keys = {level.name: (level.name, level, self._attrs_of(level.name)) for level in levels}
        return {level.name: len(level) for level in levels}, keys

    def _attrs_of(self, name: Hashable) -> dict[Hashable, Any]:
        """Those of the key that the labels come from, without what describes its old values."""
        if name not in self.data.coords and name not in getattr(self.data, "data_vars", ()):
            return {}
        return {key: value for key, value in self.data[name].attrs.items() if key not in _STALE}

    def _has_labels(self) -> bool:
        return self.dim in self.data.coords or self.time != self.dim

    def _kept_coords(self, windows: Windows) -> Any:
        """Coordinates off the axis, and those along it at the rows that label windows."""
        coords = self.data.coords.to_dataset()
        if self.dim not in coords.dims:
            return coords.coords
        if windows.rows is None:
            return coords.drop_dims([self.dim]).coords
        order = windows.axis.order
        coords = coords.isel({self.dim: windows.rows if order is None else order[windows.rows]})
        coords = coords.copy(deep=False)
        if self.time in coords.coords:  # the variable it names is not in the result
            coords[self.time].attrs.pop("bounds", None)
            coords[self.time].encoding.pop("bounds", None)
        return coords.coords

    def _check_free(self, name: Hashable, new_dims: Collection[Hashable]) -> None:
        is_coord = name in self.data.coords and self.dim not in self.data[name].dims
        if is_coord or name in new_dims or (name in self.data.dims and name != self.dim):
            raise ValueError(
                f"The result needs the name {name!r}, which the data already use. Rename that "
                f"first, as in `data = data.rename({{{name!r}: '{name}_'}})`."
            )


def _of_each_series(repeated: xr.Variable, field: Field, question: Question) -> xr.Variable:
    """Counts are whole numbers, unless NaN are to show in the result."""
    first = repeated[..., 0].copy()
    if field.kind == "entries" and question.options.nan_policy != "propagate":
        return xr.Variable(first.dims, np.nan_to_num(first.data).astype(np.int64))
    return first


def _field_attrs(
    field: Field, variable: xr.Variable, unit: Unit | None, values: Any
) -> dict[str, str]:
    attrs = unit_attrs(variable.attrs, unit, field)
    degree, units = field.degree, attrs.get("units")
    if degree is None or values.dtype.kind == "m" or (degree and not units and not field.per):
        return {}
    return {**attrs, "units": quotient(power(units or "1", degree), field.per)}
