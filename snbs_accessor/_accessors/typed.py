"""`snbs.of`: the accessor under a name that type checkers can follow."""

from typing import Any, overload

import pandas as pd
import xarray as xr

from .pandas_accessor import PandasAccessor
from .tree_accessor import TreeAccessor
from .xarray_accessor import XarrayAccessor


@overload
def of(data: "pd.Series[Any]") -> "PandasAccessor[pd.Series[Any]]": ...
@overload
def of(data: pd.DataFrame) -> PandasAccessor[pd.DataFrame]: ...
@overload
def of(data: xr.DataArray | xr.Dataset) -> XarrayAccessor: ...
@overload
def of(data: xr.DataTree) -> TreeAccessor: ...
def of(data: Any) -> Any:
    """The same as ``data.snbs``, with types that mypy and editors follow to the result.

    Parameters
    ----------
    data : Series, DataFrame, DataArray, Dataset or DataTree

    See Also
    --------
    ci : For plain arrays.

    Examples
    --------
    >>> snbs.of(nile).chunks(50).ci()["n"].tolist()
    [50, 50]
    """
    if not isinstance(data, pd.Series | pd.DataFrame | xr.DataArray | xr.Dataset | xr.DataTree):
        raise TypeError(
            f"snbs.of takes a pandas or xarray object, not a {type(data).__name__}. Wrap it in "
            "pd.Series(), or use snbs.ci() for an array."
        )
    return data.snbs
