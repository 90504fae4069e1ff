"""The numbers in an xarray variable."""

from collections.abc import Hashable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from .._types import AnyArray
from .._warnings import SNBSWarning, warn
from .units import Unit
from .unwrap import as_dense, is_dask, unwrap

_FILLS = "_FillValue", "missing_value"
_PACKING = {"scale_factor": 1, "add_offset": 0}


class Measured(NamedTuple):
    variable: xr.Variable
    """Plain numbers, with their units in the attrs."""
    unit: Unit | None
    undecoded: list[str]
    """The attrs that show the values to be as a file stores them."""


def measure(variable: xr.Variable) -> Measured | None:
    """None if it does not hold real numbers."""
    if variable.dtype.kind in "MUSTc" or (values := unwrap(variable.data)) is None:
        return None
    numbers, attrs = values.numbers, dict(variable.attrs)
    if values.unit is not None:
        attrs["units"] = values.unit.text
    undecoded = [
        name for name, plain in _PACKING.items() if np.any(attrs.get(name, plain) != plain)
    ]
    for name in _FILLS:
        fills = np.ravel(attrs.get(name, np.nan))
        stored = attrs.get(name, variable.encoding.get(name))
        if is_text := isinstance(stored, str):  # which xarray's decoding leaves in the values
            fills = np.asarray(pd.to_numeric(np.array([stored], object), errors="coerce"))
        if fills.dtype.kind not in "fiu" or np.isnan(fills).all():
            continue
        if is_dask(numbers):
            meta = np.empty((0,) * numbers.ndim, np.result_type(numbers.dtype, np.float32))
            numbers = numbers.map_blocks(partial(_without, fills), meta=meta)
        elif _are_fills(fills, numbers).any():
            numbers = _without(fills, numbers)
        else:
            continue
        undecoded += [name] * (not is_text)
    return Measured(xr.Variable(variable.dims, numbers, attrs), values.unit, undecoded)


def warn_about_undecoded(measured: dict[Hashable, Measured], *, is_array: bool) -> None:
    names = [name for name, found in measured.items() if found.undecoded]
    if names:
        subject = "The data" if names[0] is None else repr(names[0])
        subject += f" (and {len(names) - 1} more)" * (len(names) > 1)
        code = "xr.decode_cf(data.to_dataset(name='x'))['x']" if is_array else "xr.decode_cf(data)"
        warn(
            f"{subject} has {' and '.join(measured[names[0]].undecoded)} among its attrs, and so "
            "seems not to be decoded. Fill values are left out, but no scale or offset is "
            f"applied. Decode it first: `data = {code}`.",
            SNBSWarning,
        )


def _are_fills(fills: AnyArray, numbers: AnyArray) -> AnyArray:
    # A float32 array holds 1e20 less exactly than an attribute may.
    with np.errstate(over="ignore"):
        return np.isin(numbers, fills.astype(numbers.dtype) if numbers.dtype.kind == "f" else fills)


def _without(fills: AnyArray, chunk: Any) -> AnyArray:
    numbers = as_dense(chunk)
    floats = numbers.astype(np.result_type(numbers.dtype, np.float32))
    floats[_are_fills(fills, numbers)] = np.nan
    return floats
