"""The keys of xarray groups, as arrays along time."""

from collections.abc import Hashable
from typing import Any

import xarray as xr
from xarray.groupers import Grouper, Resampler

from .._time.axis import NamedTimes
from .xarray_source import XarraySource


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
