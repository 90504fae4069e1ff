"""`snbs.fdr`: which of many p-values to believe."""

from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd
import xarray as xr

from .._containers.values import as_dense, is_dask
from .._types import Floats
from .base import plain_signature

_T = TypeVar("_T")


@plain_signature
def fdr(pvalues: _T) -> _T:
    """Adjust many p-values, so that few of the findings among them are false.

    Of 1,000 cells with no trend, 50 have a p-value below 0.05. Of the cells whose adjusted
    p-value is below 0.05, no more than 5% are expected to be such false alarms.

    Parameters
    ----------
    pvalues : Series, DataFrame, DataArray, Dataset or array_like
        All are adjusted together, over every cell, column and variable. NaN are skipped.

    Returns
    -------
    same type
        With the same labels, and lazy if the input is. A list gives an array.

    See Also
    --------
    scipy.stats.false_discovery_control : Does the adjustment.

    References
    ----------
    Benjamini and Hochberg (1995). Controlling the false discovery rate. Journal of the Royal
    Statistical Society B 57, 289-300.

    Examples
    --------
    >>> snbs.fdr([0.01, 0.04, np.nan, 0.5])
    array([0.03, 0.06,  nan, 0.5 ])
    """
    return cast("_T", _relabelled(pvalues))


def _relabelled(data: Any) -> Any:
    names = list(data.keys()) if isinstance(data, pd.Series | pd.DataFrame | xr.Dataset) else []
    if len(names) < 1000 or not isinstance(data, pd.Series):
        _refuse_whole_results(names)
    if isinstance(data, xr.Dataset):
        return data.copy(
            data=dict(zip(names, _together([data[n].data for n in names]), strict=True))
        )
    if isinstance(data, xr.DataArray):
        return data.copy(data=_together([data.data])[0])
    if isinstance(data, pd.Series | pd.DataFrame):
        result: Any = data.astype(np.float64).copy()
        result.iloc[:] = _adjusted(result.to_numpy())
        return result
    (adjusted,) = _together([data])
    return np.ma.masked_invalid(adjusted) if np.ma.isMaskedArray(data) else adjusted


def _refuse_whole_results(names: list[Any]) -> None:
    fields = [name for name in names if isinstance(name, str)]
    for name in fields:
        if name.endswith("pvalue") and {name[:-6] + "n", name[:-6] + "statistic"} & set(fields):
            raise ValueError(f"fdr takes p-values, not a whole result. Pass result[{name!r}].")


def _together(arrays: list[Any]) -> list[Any]:
    arrays = [array if is_dask(array) else _floats(array) for array in arrays]
    joined: Any = np.concatenate([array.ravel() for array in arrays] or [np.empty(0)])
    joined = (
        joined.rechunk(-1).map_blocks(_adjusted, meta=np.empty(0))
        if is_dask(joined)
        else _adjusted(joined)
    )
    stops = np.cumsum([array.size for array in arrays])
    return [
        joined[stop - array.size : stop].reshape(array.shape)
        for array, stop in zip(arrays, stops, strict=True)
    ]


def _floats(values: Any) -> Floats:
    return np.asarray(as_dense(values) if hasattr(values, "dtype") else values, np.float64)


def _adjusted(pvalues: Any) -> Floats:
    from scipy.stats import false_discovery_control

    adjusted = _floats(pvalues).copy()
    known = ~np.isnan(adjusted)
    if len(wrong := adjusted[(adjusted < 0) | (adjusted > 1)]):
        raise ValueError(
            f"fdr takes p-values, which lie from 0 to 1, but found {wrong[0]:g}. Pass the field "
            "'pvalue' of a result."
        )
    if known.any():
        adjusted[known] = false_discovery_control(adjusted[known])
    return adjusted
