"""Open a second container, with its times and group keys found where the first has them."""

from collections.abc import Hashable
from copy import copy
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ... import _checks as checks
from ..._time.axis import NamedTimes, TimeAxis
from ..._time.labels import are_row_numbers, as_numbers, same_labels
from ..._time.places import Column
from ..._windows.base import Windows
from ..pandas_source import PandasSource
from ..source import Source
from ..units import Quantity
from ..values import refuse_tables
from ..xarray_source import XarraySource
from ..xarray_time import along_one_dim, evident_time


def open_other(
    source: Source, windows: Windows, other: Any, *, by_position: bool, as_table: bool = False
) -> Source:
    """With `by_position`, what has no labels takes those of the first's rows.

    With `as_table`, an array may have columns, and a Series need not hold numbers.
    """
    if np.isscalar(other) or other is None or isinstance(other, dict):
        given = "a dict" if isinstance(other, dict) else repr(other)
        raise TypeError(
            f"{'x' if as_table else 'other'} must be a second series, not {given}. Pass a "
            "Series, DataFrame, DataArray, Dataset or 1-D array, such as df['name']."
            + " To test against a number, use test()."
            * (not as_table)
        )
    keys = [] if windows.keys is None else windows.keys.names()
    if not isinstance(other, Source | pd.Series | pd.DataFrame | xr.DataArray | xr.Dataset):
        return _from_array(other, source, windows, by_position, as_table)
    if isinstance(other, xr.DataArray | xr.Dataset):
        other = XarraySource(other, _time_name(source, windows, other), keys)
    elif not isinstance(other, Source):
        if as_table and isinstance(other, pd.Series):
            other, keys = other.to_frame("x" if other.name is None else other.name), []
        other = PandasSource(other, keys if isinstance(other, pd.DataFrame) else ())
    if isinstance(other, PandasSource):
        return _timed_alike(source, windows, other)
    if isinstance(source, XarraySource):
        _refuse_cells_as_time(source, other)
        is_bare = source.time not in source.data.coords or other.time not in other.data.coords
        if by_position and is_bare and len(source.index) == len(other.index):
            other = copy(other)
            other.index, other.named = source.index, None  # as xarray treats an unlabelled dim
    assert isinstance(other, Source)
    return other


def _from_array(
    values: Any, source: Source, windows: Windows, by_position: bool, as_table: bool
) -> Source:
    refuse_tables(values)
    if np.ndim(values) not in ((1, 2) if as_table else (1,)):
        raise TypeError(
            f"A plain array must hold one series{', or one in each column' * as_table}, not have "
            f"the shape {np.shape(values)}. Pass a DataFrame or DataArray, whose labels say what "
            "goes with what."
        )
    if by_position and len(values) != len(source.index):
        raise ValueError(
            f"A plain array is matched by position, but has {len(values):,} values for "
            f"{len(source.index):,} rows. Pass a Series with times, to match by those."
        )
    index = source.index if by_position else None
    if np.ndim(values) == 2:
        names = [f"x{column}" for column in range(np.shape(values)[1])]
        table = pd.DataFrame(values, index, names, copy=False)
        return _timed_alike(source, windows, PandasSource(table))
    numbers, unit = Quantity.split(values) or (values, None)  # pandas would drop the unit
    series = pd.Series(numbers, index)
    other = PandasSource(series.to_frame("x") if as_table else series)
    other.given_unit = unit
    return _timed_alike(source, windows, other)


def _time_name(source: Source, windows: Windows, other: xr.DataArray | xr.Dataset) -> Hashable:
    """The first's name for time, if the other has it too."""
    names = [getattr(windows.axis.written, "name", None)]
    names = [source.time, source.dim] if isinstance(source, XarraySource) else names
    known = {*other.dims, *along_one_dim(other)}
    return next((name for name in names if name in known), None)


def _refuse_cells_as_time(source: XarraySource, other: XarraySource) -> None:
    data, dim = source.data, other.dim
    is_picked = dim in data.coords and not data[dim].ndim and evident_time(other.data) != dim
    if dim != source.dim and (dim in data.dims or is_picked):
        raise ValueError(
            f"other has no time dimension: it has {checks.listing(other.data.dims)}, and {dim!r} "
            f"tells cells apart here. Pass one that runs along {source.time!r}. To test against "
            "a number for each cell, use (data - other).snbs.test()."
        )


def _timed_alike(source: Source, windows: Windows, other: PandasSource) -> PandasSource:
    """A column that holds the first's times does so for the second too: its own, or that one."""
    axis = windows.axis
    is_column = isinstance(axis.place, Column)
    if axis.key is None or axis.written is None or other.named is not None:
        return other
    name = axis.place.name if is_column else axis.written.name
    has_column = name is not None and name in getattr(other.table, "columns", ())
    if has_column and (is_column or _only_numbers_rows(other, name, axis)):
        return other.timed_by(on=name)
    # Any two tables of one length have equal row numbers, so those prove nothing.
    is_numbered = same_labels(source.index, pd.RangeIndex(len(source.index)))
    if is_column and (
        other.index.is_(source.index)
        or (not is_numbered and same_labels(other.index, source.index))
    ):
        other = copy(other)
        other.named = NamedTimes(axis.written, axis.place)
    return other


def _only_numbers_rows(other: PandasSource, column: Hashable, axis: TimeAxis) -> bool:
    """Whether its index cannot hold times like those of `axis`, so that the column must."""
    index = as_numbers(other.index)
    if index.dtype.kind not in "iuf":
        return False
    if axis.is_time or are_row_numbers(index):
        return True
    return index.name is None and not np.array_equal(index, pd.DataFrame(other.table)[column])
