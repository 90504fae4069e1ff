"""Which dimension or coordinate of an xarray object is time."""

from collections.abc import Hashable
from typing import Any

import pandas as pd
import xarray as xr

from .. import _checks as checks
from .._time.labels import as_times

Data = xr.DataArray | xr.Dataset


def find_time(data: Data, dim: Hashable | None) -> Hashable:
    """The name of the dimension, or of a variable along one, that holds time."""
    dims = list(data.dims)
    if dim is not None:
        if not isinstance(dim, Hashable):
            raise TypeError(
                f"dim takes the name of one dimension, not {dim!r}. Pass one of "
                f"{checks.listing(dims)}; the others are kept, or can be averaged first."
            )
        if dim in dims or (dim in along_one_dim(data)):
            return dim
        raise ValueError(f"There is no dimension {dim!r}. Pass one of {checks.listing(dims)}.")
    if not dims:
        raise ValueError("A single value has no dimension to work along. Pass a series.")
    if len(dims) == 1:
        return dims[0]
    if (time := evident_time(data)) is None:
        raise ValueError(f"Which dimension is time? Pass dim= with one of {checks.listing(dims)}.")
    return time


def evident_time(data: Data) -> Hashable | None:
    """The dimension that its labels or its name show to be time, if there is just one."""
    dims = list(data.dims)
    found = {name: as_times(data.indexes[name][:1]) for name in dims if name in data.indexes}
    timed = [name for name, times in found.items() if times is not None]
    dated = [name for name in timed if not isinstance(found[name], pd.TimedeltaIndex)]
    if len(dated or timed) == 1 and (dated or "time" not in dims):
        return (dated or timed)[0]
    return "time" if "time" in dims else None


def along_one_dim(data: Data) -> dict[Hashable, xr.Variable]:
    variables = data.variables if isinstance(data, xr.Dataset) else data.coords.variables
    return {name: variable for name, variable in variables.items() if variable.ndim == 1}


def are_times(name: Hashable, variable: xr.Variable) -> bool:
    kind = variable.dtype.kind
    return kind == "M" or (kind in "OSU" and as_times(labels_of(name, variable[:1])) is not None)


def labels_of(name: Hashable, variable: xr.Variable) -> pd.Index:
    """Loads them, if they are lazy."""
    values: Any
    if isinstance(variable, xr.IndexVariable):
        values = variable.to_index()
    elif isinstance(variable.dtype, pd.api.extensions.ExtensionDtype):
        values = variable.data
    else:
        values = variable.to_numpy()
        values = values.astype(object) if values.dtype.kind in "ST" else values
    labels: pd.Index = pd.Index(values, name=name)
    return labels
