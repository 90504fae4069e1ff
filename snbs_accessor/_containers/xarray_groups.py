"""Groups along time, from the keys of an xarray groupby."""

from collections.abc import Hashable, Iterable
from typing import Any

import xarray as xr
from xarray.groupers import Grouper, Resampler, UniqueGrouper

from .._time.axis import NamedTimes
from .._windows import groups
from .._windows.base import KeyKind, Keys, Windows
from .xarray_source import XarraySource
from .xarray_time import Data, along_one_dim, are_times, evident_time, find_time


def open_groups(
    data: Data, pairs: list[tuple[Any, Grouper]], dim: Hashable | None
) -> tuple[XarraySource, Windows]:
    resampled = [(key, isinstance(grouper, Resampler)) for key, grouper in pairs]
    time = time_for_groups(data, dim, resampled)
    names = [getattr(key, "name", key) for key, _ in pairs]
    source = XarraySource(data, time, [n for n in names if isinstance(n, Hashable)])
    keys = [(group_key(source, key, grouper), grouper) for key, grouper in pairs]
    windows = groups.from_xarray_keys(source.index, keys, source.place, source.named)
    source.add_side_times(windows.axis)
    assert windows.labels is not None
    windows.keys = Keys(windows.labels, tuple(_kind(source, *pair) for pair in pairs))
    return source, windows


def _kind(source: XarraySource, key: Any, grouper: Grouper) -> KeyKind:
    name = key.name if isinstance(key, xr.DataArray) else key
    variable = along_one_dim(source.data).get(name)
    if isinstance(key, xr.DataArray) and (variable is None or not key.variable.equals(variable)):  # type: ignore[no-untyped-call]
        return "array"
    if variable is None or name == source.time:  # such as "time.season"
        return "time"
    return "named" if isinstance(grouper, UniqueGrouper) else "data"


def group_key(source: XarraySource, key: Any, grouper: Grouper) -> xr.DataArray:
    array = _look_up(source, key)
    if array.dims != (source.dim,):
        raise ValueError(
            f"The key {array.name!r} runs along {array.dims}, but groups must split "
            f"{source.time!r}. Other dimensions are kept apart anyway; if time is another one, "
            "pass dim=."
        )
    if array.chunks is not None:
        raise ValueError(f"The key {array.name!r} is lazy. Load it first with .compute().")
    if isinstance(grouper, Resampler) and array.name == source.time:
        named = source.named or NamedTimes(source.index, source.place)
        times = named.complete("A resampler").rename(source.dim)
        return xr.DataArray(times, {source.dim: times}, [source.dim], array.name)
    return array


def _look_up(source: XarraySource, key: Any) -> xr.DataArray:
    data = source.data
    if isinstance(key, xr.DataArray):
        return xr.align(key, data, join="right", copy=False)[0].rename(key.name or "group")
    if not isinstance(key, Hashable):
        raise TypeError(f"A key must be a name or a DataArray, not a {type(key).__name__}.")
    try:
        array: xr.DataArray = data[key]
    except (KeyError, AttributeError):
        raise ValueError(
            f"There is no key {key!r}. Pass a coordinate, a part of a date such as "
            "'time.season', or a DataArray."
        ) from None
    is_time = source.time in (key, str(key).rpartition(".")[0])
    return array.copy(data=array.to_numpy()) if is_time and array.chunks else array


def time_for_groups(
    data: Data, dim: Hashable | None, keys: Iterable[tuple[object, bool]]
) -> Hashable:
    """Keys such as "XTIME.month" name the times. Each comes with whether it is resampled."""
    variables = along_one_dim(data)
    for key, is_resampled in keys:
        name = key.name if isinstance(key, xr.DataArray) else key
        if isinstance(name, str) and name not in variables:
            name = name.rpartition(".")[0]
        if isinstance(key, xr.DataArray) and key.ndim == 1 and name not in variables:
            # Perhaps data.XTIME.dt.month, which gives the dimension at least.
            dated = (
                are_times(other, variables[other]) for other in variables if other in key.coords
            )
            if dim is None and evident_time(data) is None and any(dated):
                return key.dims[0]
        elif isinstance(name, Hashable) and name in variables:
            (own,) = variables[name].dims
            if (dim or evident_time(data) or own) != own:
                break
            if is_resampled:
                return name
            if are_times(name, variables[name]):
                return own if own in variables and are_times(own, variables[own]) else name
    return find_time(data, dim)
