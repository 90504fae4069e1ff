"""Which values count as numbers, and what to tell users about the rest."""

import decimal
from collections.abc import Hashable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._types import AnyArray
from .._warnings import SkippedDataWarning, warn
from .._windows.times import as_times

_SAMPLE = 100  # values that show what a column of text holds
_CONVERSIONS = {
    "m": "Convert durations to numbers first, as in data / np.timedelta64(1, 's') for seconds.",
    "M": "If these are the times, make them the index with set_index(); to study the waits "
    "between them, use data.diff() / np.timedelta64(1, 's').",
    "c": "Take a real part of it first, such as abs(data) or np.real(data).",
}
_NUMBER_KINDS = {"floating", "integer", "mixed-integer-float", "boolean", "decimal", "empty"}


def as_numbers(data: Any) -> AnyArray | None:
    """A pandas or NumPy array as real NumPy numbers, without a copy if it already is that."""
    dtype = data.dtype
    if isinstance(dtype, np.dtype) and dtype.kind in "fiub":
        return data.to_numpy() if isinstance(data, pd.Series) else np.asarray(data)
    if isinstance(dtype, pd.CategoricalDtype):
        return None
    if pd.api.types.is_numeric_dtype(dtype) or pd.api.types.is_bool_dtype(dtype):
        return None if dtype.kind == "c" else np.asarray(data.to_numpy(np.float64, na_value=np.nan))
    if not pd.api.types.is_object_dtype(dtype):
        return None
    items = np.asarray(data).ravel()
    kind = pd.api.types.infer_dtype(items, skipna=True)
    present = items[~pd.isna(items)] if kind != "string" else items
    if kind not in _NUMBER_KINDS and not all(map(_is_number, present)):
        return None
    return np.where(pd.isna(items), np.nan, items).astype(np.float64).reshape(data.shape)


def not_numeric(name: Hashable, dtype: Any) -> str:
    if isinstance(dtype, pd.CategoricalDtype):
        remedy = "If the categories are numbers, use astype(float); else compare: data == 'a'."
    else:
        remedy = _CONVERSIONS.get(
            dtype.kind, "Convert it with pd.to_numeric(data, errors='coerce')."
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
        warn(message + not_numeric(measured[0], skipped[measured[0]].dtype), SkippedDataWarning)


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


def _is_number(item: object) -> bool:
    is_real = isinstance(item, Real | decimal.Decimal | np.bool_)
    return is_real and not isinstance(item, np.timedelta64)
