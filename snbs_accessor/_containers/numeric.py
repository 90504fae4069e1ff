"""What to tell users about values that are not numbers."""

from collections.abc import Hashable, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from .._time.parsing import interpretations_of
from .._warnings import SkippedDataWarning, warn

Host = Literal["pandas", "xarray", "numpy"]

_SAMPLE = 100  # values that show what a column of text holds
_FROM_TEXT = {
    "pandas": "pd.to_numeric({0}, errors='coerce')",
    "numpy": "pd.to_numeric(np.ravel({0}), errors='coerce').reshape(np.shape({0}))",
    "xarray": "{0}.copy(data=pd.to_numeric(np.ravel({0}), errors='coerce').reshape({0}.shape))",
}


def not_numeric(name: Hashable, dtype: Any, host: Host, *, in_table: bool = False) -> str:
    data = f"data[{name!r}]" if in_table else "data"
    if isinstance(dtype, pd.CategoricalDtype):
        remedy = f"If the categories are numbers, use `{data} = {data}.astype(float)`; else "
        remedy += "compare them with one, as in data == 'a'."
    elif dtype.kind == "M":
        remedy = "If these are the times, make them the index with set_index(); to study the waits "
        remedy += "between them, take their diff()."
    elif dtype.kind == "m":
        remedy = f"Months and years vary in length. Use days: `{data} = {data}.astype('m8[D]')`."
    elif dtype.kind == "c":
        remedy = f"Take a real part of it first, such as `{data} = abs({data})`."
    else:
        remedy = f"Convert it with `{data} = {_FROM_TEXT[host].format(data)}`."
    subject = "The data" if name is None else repr(name)
    return f"{subject} has dtype {dtype}, and intervals need real numbers. {remedy}"


def report_skipped(
    skipped: Mapping[Hashable, Any], host: Host, *, any_left: bool, noun: str
) -> None:
    """Raise if nothing is left, and warn about measurements that only lack a conversion."""

    def reason(name: Hashable) -> str:
        dtype = skipped[name].dtype
        if dtype.kind != "m":
            return not_numeric(name, dtype, host, in_table=True)
        return (
            f"{name!r} has dtype {dtype}, and its bounds cannot share a table with plain numbers. "
            f"Ask for it alone, as in `data[{name!r}].snbs.ci()`."
        )

    measured = [name for name, data in skipped.items() if _is_measured(name, data)]
    if not any_left:
        reasons = " ".join(map(reason, (measured or list(skipped))[:3]))
        raise TypeError(f"There is no numeric {noun} to work on. {reasons}".strip())
    if measured:
        message = f"{len(measured)} {noun}{'s' * (len(measured) > 1)} left out. "
        warn(message + reason(measured[0]), SkippedDataWarning)


def _is_measured(name: Hashable, data: Any) -> bool:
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
    are_numbers = 2 * pd.to_numeric(text, errors="coerce").notna().sum() > len(text)
    return bool(are_numbers) and not interpretations_of(
        pd.Index(text, name=name)
    )  # such as "20240131"
