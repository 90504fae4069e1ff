"""The series in a plain array."""

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from .. import _checks as checks
from .._inference.question import Question
from .._time import order_checks
from .._time.axis import arrange
from .._windows import ranges
from .results import Results, check_timedeltas
from .running import Run
from .values import not_numeric, unwrap


def ask_array(question: Question, data: ArrayLike, axis: int) -> Results:
    """Its fields are those of the one array, each over the other axes."""
    if isinstance(data, pd.DataFrame | xr.DataArray | xr.Dataset):
        raise TypeError(
            f"snbs.ci takes plain arrays, and would ignore the labels of a {type(data).__name__}. "
            "Use `data.snbs.ci()`."
        )
    if getattr(data, "__dask_graph__", lambda: None)() is not None:
        data = data.compute()  # type: ignore[union-attr]
    if (found := unwrap(data)) is None:
        if np.ndim(data) == 0:
            raise TypeError(f"snbs.ci takes an array or a list, not a {type(data).__name__}.")
        if isinstance(data, pd.Series):
            raise TypeError(not_numeric(None, data.dtype, "pandas"))
        raise TypeError(not_numeric(None, np.asarray(data).dtype, "numpy"))
    values, unit = found
    if not checks.is_count(axis) or not -values.ndim <= axis < values.ndim:
        raise ValueError(f"An array of shape {values.shape} has no axis {axis!r} to work along.")

    values = np.moveaxis(values, axis, -1)
    *shape, length = values.shape
    time = arrange(data.index if isinstance(data, pd.Series) else pd.RangeIndex(length))
    order_checks.warn_about_order(time)
    results = Run(question, ranges.whole(time)).results([values])
    (out,) = results.fields
    check_timedeltas(question.fields, out, unit)
    fields = zip(question.fields, np.reshape(out, (len(question.fields), *shape)), strict=True)
    restored = [row if unit is None else unit.restore(row, field) for field, row in fields]
    return Results(restored, results.attrs)
