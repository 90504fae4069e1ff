"""`snbs.ci` for plain arrays."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from .. import _checks as checks
from .._inference.methods import MethodLike
from .._inference.statistics import StatisticLike, find_statistic
from .._windows import ranges, regularity
from .._windows.axis import arrange
from .numeric import as_numbers, not_numeric
from .request import Alternative, BlockSize, IntervalKind, NanPolicy, interval_request
from .source import run_now


@dataclass(frozen=True)
class Interval:
    """The result of `snbs.ci`: scalars for one series, else arrays over the other axes.

    Attributes
    ----------
    estimate, low, high
    n
        The number of values used.
    block_size
        The size used; NaN if there are no blocks.
    """

    estimate: Any
    low: Any
    high: Any
    n: Any
    block_size: Any


def ci(
    data: ArrayLike,
    statistic: StatisticLike = "mean",
    *,
    axis: int = -1,
    confidence_level: float = 0.95,
    alternative: Alternative = "two-sided",
    interval: IntervalKind = "symmetric",
    method: MethodLike = "snbs",
    block_size: BlockSize = None,
    block_step: int | None = None,
    nan_policy: NanPolicy = "omit",
) -> Interval:
    """Confidence intervals for the series in an array.

    Parameters
    ----------
    data : array_like
        In time order along `axis`. Masked values count as NaN.
    axis : int, default -1
    statistic, confidence_level, alternative, interval, method, block_size, block_step, nan_policy
        As in ``.snbs.ci``.

    Examples
    --------
    >>> result = snbs.ci(nile.to_numpy().reshape(2, 50))
    >>> result.estimate.round(), result.n
    (array([984., 854.]), array([50, 50]))
    """
    if isinstance(data, pd.DataFrame | xr.DataArray | xr.Dataset):
        raise TypeError(
            f"snbs.ci takes plain arrays, and would ignore the labels of a {type(data).__name__}. "
            "Use data.snbs.ci()."
        )
    options = confidence_level, alternative, interval, method, block_size, block_step, nan_policy
    request = interval_request([find_statistic(statistic)], *options)
    array = data if isinstance(data, pd.Series) else np.asarray(data)
    values = as_numbers(array)
    if values is None:
        raise TypeError(not_numeric(None, array.dtype))
    if isinstance(data, np.ma.MaskedArray):
        values = np.where(data.mask, np.nan, values)
    if not checks.is_count(axis) or not -values.ndim <= axis < values.ndim:
        raise ValueError(f"An array of shape {values.shape} has no axis {axis!r} to work along.")

    values = np.moveaxis(values, axis, -1)
    *shape, length = values.shape
    time = arrange(data.index if isinstance(data, pd.Series) else pd.RangeIndex(length))
    regularity.warn_about_repeats(time)
    windows = ranges.whole(time)
    matrix = values.reshape(math.prod(shape), length)
    (out,) = run_now([matrix], windows, request.spans(windows), request)
    estimate, low, high, n, size = out.reshape(5, *shape)
    return Interval(estimate, low, high, n.astype(np.int64), size)
