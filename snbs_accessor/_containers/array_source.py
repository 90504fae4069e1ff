"""The series in a plain array."""

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from .. import _checks as checks
from .._inference.questions.base import Question
from .._types import Floats
from .._windows import ranges, regularity
from .._windows.axis import arrange
from .numeric import as_numbers, not_numeric
from .running import Run


def ask_array(question: Question, data: ArrayLike, axis: int) -> Floats:
    """The fields, each over the array's other axes."""
    if isinstance(data, pd.DataFrame | xr.DataArray | xr.Dataset):
        raise TypeError(
            f"snbs.ci takes plain arrays, and would ignore the labels of a {type(data).__name__}. "
            "Use data.snbs.ci()."
        )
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
    (out,) = Run(question, ranges.whole(time)).results([values]).fields
    return np.reshape(out, (len(question.fields), *shape))
