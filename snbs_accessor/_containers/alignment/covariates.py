"""The covariates in a container: numbers, booleans as 0 and 1, and categories as dummies."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..._types import Ints
from ..pandas_source import PandasSource
from ..source import Source
from ..values import lacks_conversion, not_numeric
from ..xarray_source import Measured, XarraySource, measure, warn_about_undecoded
from .series import TIME, along_time, from_column


def read_covariates(source: Source, used: Ints) -> dict[str, Measured]:
    """Each along `TIME`. Only categories that occur in the `used` rows count."""
    covariates: dict[str, Measured] = {}
    for name, found in _each(source, used):
        if name in covariates:
            raise ValueError(f"Two covariates are named {name!r}. Rename one of them.")
        covariates[name] = found
    if not covariates:
        raise ValueError("x holds no covariate along time. Pass at least one column or variable.")
    if isinstance(source, XarraySource):
        warn_about_undecoded(covariates, is_array=isinstance(source.data, xr.DataArray))
    return covariates


def _each(source: Source, used: Ints) -> Iterator[tuple[str, Measured]]:
    if isinstance(source, PandasSource):
        for name, column in source.candidates():
            if (found := from_column(column, source.given_unit)) is not None:
                yield str(name), found
            else:
                _check_categories(name, column, "pandas")
                yield from _dummies(name, column.array, (TIME,), column.shape, used)
        return
    assert isinstance(source, XarraySource)
    for name, variable in source.candidates().items():
        name, variable = "x" if name is None else name, along_time(variable, source.dim)
        if (found := measure(variable)) is not None:
            yield str(name), found
            continue
        if variable.chunks is not None:
            raise ValueError(f"The categories in {name!r} are lazy. Load them with .compute().")
        _check_categories(name, variable.data, "xarray")
        labels = variable.data if variable.ndim == 1 else variable.to_numpy().ravel()
        yield from _dummies(name, labels, variable.dims, variable.shape, used)


def _check_categories(name: Hashable, data: Any, host: Any) -> None:
    if data.dtype.kind not in "OUST" or lacks_conversion(name, data):
        raise TypeError(not_numeric(name, data.dtype, host, in_table=True))


def _dummies(
    name: Hashable, labels: Any, dims: tuple[Hashable, ...], shape: tuple[int, ...], used: Ints
) -> Iterator[tuple[str, Measured]]:
    """One for each category but the first, named as by `pd.get_dummies`. Text is sorted."""
    categorical = pd.Categorical(labels)
    codes = categorical.codes.reshape(shape)
    present = np.setdiff1d(codes[..., used], [-1])
    if len(present) < 2 or 2 * len(present) > max(len(used), 4):
        raise ValueError(
            f"{name!r} has {len(present):,} different label{'s' * (len(present) != 1)} in the "
            f"{len(used):,} rows that are used, so its effect cannot be told. Leave it out, or if "
            "it holds the times, make it the index."
        )
    for code in present[1:]:
        values = np.where(codes < 0, np.float32("nan"), codes == code)
        yield (
            f"{name}_{categorical.categories[code]}",
            Measured(xr.Variable(dims, values), None, []),
        )
