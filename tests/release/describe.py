"""Signatures and results as plain data that does not depend on the host libraries' versions."""

import dataclasses
import inspect
import warnings

import numpy as np
import pandas as pd
import xarray as xr

import snbs_accessor as snbs

from .calls import DATA, evaluate


def signatures():
    """Each public name with its parameters, or None if it cannot be called."""
    series, grid = DATA["series"].snbs, DATA["grid"].snbs
    owners = {
        "snbs": snbs,
        "simulate": snbs.simulate,
        "pandas": series,
        "xarray": grid,
        "pandas window": series.chunks(100),
        "xarray window": grid.chunks(100),
        "pandas groups": series.groupby(np.arange(240) % 2),
        "tree": DATA["tree"].snbs,
        "tree window": DATA["tree"].snbs.chunks(time=100),
        "Region": series.region("acf", 1),
        "Diagnosis": series.diagnose(),
        "Process": snbs.simulate.Normal(),
    }
    return {
        f"{label}.{name}": _parameters(getattr(owner, name))
        for label, owner in owners.items()
        for name in getattr(owner, "__all__", dir(owner))
        if not name.startswith("_")
    }


def _parameters(thing):
    if inspect.isclass(thing) and issubclass(thing, Warning):
        return None
    if not callable(thing) or thing is snbs.Region:
        return None
    return [
        [name, parameter.kind.name, repr(parameter.default)]
        for name, parameter in inspect.signature(thing).parameters.items()
    ]


def outcome(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = describe(evaluate(call))
    ours = {w.category.__name__ for w in caught if issubclass(w.category, snbs.SNBSWarning)}
    return {**found, "warnings": sorted(ours)}


def describe(result):
    labels, attrs = {}, dict(getattr(result, "attrs", {}))
    if isinstance(result, pd.Series):
        labels = {"name": str(result.name), "index": _labels(result.index)}
        is_record = result.index.dtype.kind == "O"
        fields = dict(result.items()) if is_record else {"values": result}
    elif isinstance(result, pd.DataFrame):
        labels = {"index": _labels(result.index), "columns": _labels(result.columns)}
        fields = dict(result.items())
    elif isinstance(result, xr.DataArray | xr.Dataset):
        data = result if isinstance(result, xr.Dataset) else _without_attrs(result)
        labels = {
            name: [list(array.dims), array.attrs, array.chunks is not None]
            for name, array in data.items()
        }
        for name, coord in data.coords.items():
            labels[f"coord {name}"] = _labels(pd.Index(np.ravel(coord.to_numpy())))
        fields = dict(data.compute().items())
    elif isinstance(result, snbs.Region):
        labels = {"index": _labels(result.estimate.index), "repr": repr(result)}
        fields = {"estimate": result.estimate, "pvalue": result.pvalue(result.estimate * 0.9)}
    elif dataclasses.is_dataclass(result):
        values = {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}
        fields = {name: value for name, value in values.items() if _is_numeric(value)}
        attrs = {name: repr(value) for name, value in values.items() if name not in fields}
    else:
        fields = {"values": result}
    return {
        "type": type(result).__name__,
        "labels": labels,
        "attrs": attrs,
        "fields": {name: _numbers(values) for name, values in fields.items()},
    }


def _without_attrs(array):
    """A DataArray's attrs are the result's, which are compared apart."""
    return xr.Dataset({array.name: (array.dims, array.data)}, array.coords)


def _is_numeric(value):
    return np.asarray(value).dtype.kind in "fiub"


def _labels(index):
    return [[str(name) for name in index.names], [_label(label) for label in index]]


def _label(label):
    return ", ".join(map(str, label)) if isinstance(label, tuple) else str(label)


def _numbers(values):
    if isinstance(values, pd.Timestamp | pd.Timedelta):
        values = values.to_numpy()
    array = np.asarray(values)
    if array.dtype.kind == "m":
        return ["m", *_numbers(array / np.timedelta64(1, "s"))[1:]]
    if array.dtype.kind in "MO":  # labels, such as the date of a shift
        return ["label", list(array.shape), [str(label) for label in pd.Index(array.ravel())]]
    rounded = [float(f"{value:.11g}") for value in array.astype(float).ravel()]
    return [array.dtype.kind, list(array.shape), rounded]
