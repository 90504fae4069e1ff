"""Results as a Series or DataFrame."""

import math
from collections.abc import Hashable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from .._inference.question import Field, Question
from .._types import Floats
from .._windows.base import Windows
from .._windows.groups import as_multi
from .results import OF_A_SERIES, row_labels, typed
from .units import Unit


def label(
    values: Floats,
    windows: Windows,
    question: Question,
    name: Hashable,
    columns: pd.Index | None,
    unit: Unit | None = None,
) -> pd.Series | pd.DataFrame:
    """`values` is (fields, columns, windows, entries). A Series has a `name` and no `columns`."""
    fields, axis = question.fields, question.axis
    entries = None if axis is None else pd.Index(axis.labels, name=axis.name)
    parts = [part for part in (windows.labels, entries, columns) if part is not None]
    if not parts and unit is None and _are_numbers(fields):
        return pd.Series(values.ravel(), index=_field_index(fields).view(), name=name, copy=False)
    if axis is not None and axis.is_padded:
        return _finished(
            _filled(values, _product(parts), windows, question, unit), windows, columns
        )
    rows = np.moveaxis(values, 1, -1).reshape(len(fields), -1)
    table = {
        field.name: typed(field, row, windows.axis, unit)
        for field, row in zip(fields, rows, strict=True)
    }
    if not parts:
        cells = [pd.Series(row).iloc[0] for row in table.values()]
        dtype = float if all(row.dtype.kind in "fi" for row in table.values()) else object
        return pd.Series(cells, _field_index(fields).view(), dtype, name)
    return _finished(pd.DataFrame(table, index=_product(parts), copy=False), windows, columns)


def _filled(
    values: Floats, labels: pd.Index, windows: Windows, question: Question, unit: Unit | None
) -> pd.DataFrame:
    """A row for each filled entry of a padded axis. A series' rows stay together, and count from 0.

    Where NaN are to show in the result, a series without an answer has one row of them.
    """
    fields, values = question.fields, values.swapaxes(1, 2)
    is_shown = ~np.isnan(values[0])
    if question.options.nan_policy == "propagate":
        entries = [field.kind for field in fields].index("entries")
        is_shown[..., 0] |= np.isnan(values[entries, ..., 0])
    window, column, _ = np.nonzero(is_shown)
    number = is_shown.cumsum(axis=2)[is_shown] - 1
    table = {}
    for field, found in zip(fields, values[:, is_shown], strict=True):
        if field.kind == "row" and not np.isnan(found).any():  # these keep the labels' own dtype
            table[field.name] = (
                row_labels(windows.axis).take(found.astype(np.int64)).to_flat_index()
            )
        elif field.kind not in OF_A_SERIES:
            table[field.name] = typed(field, found, windows.axis, unit)
    index = labels.take((window * question.width + number) * values.shape[2] + column)
    if isinstance(index, pd.MultiIndex):
        index = index.remove_unused_levels()
    return pd.DataFrame(table, index=index)


def _finished(table: pd.DataFrame, windows: Windows, columns: pd.Index | None) -> pd.DataFrame:
    return table if windows.as_index else _flattened(table, has_columns=columns is not None)


def _flattened(table: pd.DataFrame, *, has_columns: bool) -> pd.DataFrame:
    """The labels as first columns."""
    names = list(table.index.names)
    if has_columns and names[-1] is None:
        names[-1] = "column"
    if clash := next((name for name in names if name in table.columns), None):
        raise ValueError(f"The result needs the name {clash!r}. Rename that key, or use as_index.")
    return table.rename_axis(names).reset_index(allow_duplicates=True)


@cache
def _are_numbers(fields: tuple[Field, ...]) -> bool:
    return all(field.kind != "row" for field in fields)


@cache
def _field_index(fields: tuple[Field, ...]) -> pd.Index:
    """Kept, since building one costs as much as a short series' interval."""
    return pd.Index([field.name for field in fields])


def _product(parts: list[pd.Index]) -> pd.Index:
    """Every combination of the parts' labels, the last changing fastest."""
    if len(parts) == 1:
        return parts[0].copy()
    sizes = [len(part) for part in parts]
    levels: list[Any] = []
    codes: list[Any] = []
    names = []
    for place, part in enumerate(parts):
        outer, inner = math.prod(sizes[:place]), math.prod(sizes[place + 1 :])
        multi = as_multi(part)
        levels += list(multi.levels)
        codes += [np.tile(np.repeat(level_codes, inner), outer) for level_codes in multi.codes]
        names += list(multi.names)
    return pd.MultiIndex(levels, codes, names=names, verify_integrity=False)
