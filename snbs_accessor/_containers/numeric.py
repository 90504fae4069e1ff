"""What to tell users about values that are not numbers."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._warnings import SkippedDataWarning, warn
from .._windows.times import as_times

_SAMPLE = 100  # values that show what a column of text holds
_CONVERSIONS = {
    "m": "Months and years vary in length: convert them, as in `data.astype('timedelta64[D]')`.",
    "M": "If these are the times, make them the index with set_index(); to study the waits "
    "between them, take their diff().",
    "c": "Take a real part of it first, such as `abs(data)`.",
}


def not_numeric(name: Hashable, dtype: Any) -> str:
    if isinstance(dtype, pd.CategoricalDtype):
        remedy = (
            "If the categories are numbers, use `data.astype(float)`; else compare: data == 'a'."
        )
    else:
        remedy = _CONVERSIONS.get(
            dtype.kind, "Convert it with `pd.to_numeric(data, errors='coerce')`."
        )
    subject = "The data" if name is None else repr(name)
    return f"{subject} has dtype {dtype}, and intervals need real numbers. {remedy}"


def report_skipped(skipped: Mapping[Hashable, Any], *, any_left: bool, noun: str) -> None:
    """Raise if nothing is left, and warn about measurements that only lack a conversion."""
    if not any_left:
        reasons = " ".join(not_numeric(name, skipped[name].dtype) for name in list(skipped)[:3])
        raise TypeError(f"There is no numeric {noun} to work on. {reasons}".strip())
    measured = [name for name, data in skipped.items() if _is_measured(data)]
    if measured:
        message = f"{len(measured)} {noun}{'s' * (len(measured) > 1)} left out. "
        name, dtype = measured[0], skipped[measured[0]].dtype
        apart = (
            f"{name!r} has dtype {dtype}, and its bounds cannot share a table with plain numbers. "
            f"Ask for it alone, as in `df[{name!r}].snbs.ci()`."
        )
        warn(
            message + (apart if dtype.kind == "m" else not_numeric(name, dtype)), SkippedDataWarning
        )


def _is_measured(data: Any) -> bool:
    """Whether it holds durations, complex numbers, or numbers that a few words turned to text."""
    if data.dtype.kind not in "OU" or isinstance(data.dtype, pd.CategoricalDtype):
        return data.dtype.kind in "mc"
    if isinstance(data, pd.Series):
        sample = data.iloc[:: len(data) // _SAMPLE + 1]
    elif isinstance(data, np.ndarray):
        sample = pd.Series(data.flat[:: data.size // _SAMPLE + 1])
    else:  # lazy
        return False
    text = sample.dropna().astype(str)
    if as_times(pd.Index(text)) is not None:  # such as "20240131"
        return False
    return bool(2 * pd.to_numeric(text, errors="coerce").notna().sum() > len(text))
