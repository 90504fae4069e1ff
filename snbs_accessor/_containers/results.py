"""The engine's results, which are all floats, and the types that the user gets them in."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._inference.options import Attrs
from .._inference.question import Axis, Field
from .._time.axis import TimeAxis
from .._types import AnyArray, Floats
from .units import Seconds, Unit, quotient
from .values import is_dask


def typed(field: Field, values: Any, axis: TimeAxis, unit: Unit | None) -> Any:
    """For NumPy or dask arrays of any shape."""
    if field.kind == "count":
        return values.astype(np.int64)
    if field.kind == "row":
        labels = _with_missing(row_labels(axis))
        if not is_dask(values):
            return _look_up(values, labels)
        return values.map_blocks(_look_up, labels, meta=np.empty((0,) * values.ndim, labels.dtype))
    return unit.restore(values, field.degree) if isinstance(unit, Seconds) else values


def units_by_entry(axis: Axis | None, units: object) -> list[str]:
    """The data's `units` over those of each entry, such as a term. Empty if none is known."""
    found = [quotient(str(units or ""), per) for per in (axis.per if axis else ())]
    return found if any(found) else []


def row_labels(axis: TimeAxis) -> pd.Index:
    """What names each row to the user: its time where it has one, else its label."""
    return axis.labels if axis.written is None else axis.arranged(axis.written)


def _with_missing(labels: pd.Index) -> AnyArray:
    """The labels, and after them the missing value of their type."""
    values = labels.to_numpy()
    if isinstance(labels, xr.CFTimeIndex) and len(labels):
        # NetCDF has no missing cftime date. No shift lies at the first time, so that stands in.
        return np.append(values, labels.min())
    if values.dtype.kind in "Mm":
        return np.append(values, np.array("NaT", values.dtype))
    # As floats, nanoseconds since 1970 would lose their last digits.
    is_exact = (
        values.dtype.kind in "iuf" and (values.astype(float).astype(values.dtype) == values).all()
    )
    is_dated = isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex)
    missing = np.array([pd.NaT if is_dated else np.nan], float if is_exact else object)
    return np.append(values.astype(missing.dtype), missing)


def _look_up(rows: Floats, labels: AnyArray) -> AnyArray:
    found = labels[np.where(np.isnan(rows), -1, rows).astype(np.int64).ravel()]
    return found.reshape(np.shape(rows))


@dataclass(slots=True)
class Results:
    fields: list[Any]
    """For each array, its fields in turn. Each reshapes to (*cells, windows, entries)."""
    attrs: Attrs
