"""Results as a Series or DataFrame."""

from collections.abc import Hashable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from .._inference.questions.base import Field, Question
from .._types import Floats
from .._windows.layout import Windows


def label(
    values: Floats, windows: Windows, question: Question, name: Hashable, columns: pd.Index | None
) -> pd.Series | pd.DataFrame:
    """`values` is (fields, columns, windows, entries). A Series has a `name` and no `columns`."""
    fields, axis = question.fields, question.axis
    entries = None if axis is None else pd.Index(axis.labels, name=axis.name)
    parts = [part for part in (windows.labels, entries, columns) if part is not None]
    if not parts:
        return pd.Series(values.ravel(), index=_field_index(fields).view(), name=name, copy=False)
    rows = np.moveaxis(values, 1, -1).reshape(len(fields), -1)
    table = {
        field.name: row.astype(np.int64) if field.kind == "count" else row
        for field, row in zip(fields, rows, strict=True)
    }
    return pd.DataFrame(table, index=_product(parts), copy=False)


@cache
def _field_index(fields: tuple[Field, ...]) -> pd.Index:
    """Kept, since building one costs as much as a short series' interval."""
    return pd.Index([field.name for field in fields])


def _product(parts: list[pd.Index]) -> pd.Index:
    """Every combination of the parts' labels, the last changing fastest."""
    if len(parts) == 1:
        return parts[0].copy()
    grid = np.indices([len(part) for part in parts]).reshape(len(parts), -1)
    levels: list[Any] = []
    codes: list[Any] = []
    names = []
    for part, positions in zip(parts, grid, strict=True):
        multi = part if isinstance(part, pd.MultiIndex) else pd.MultiIndex.from_arrays([part])
        levels += list(multi.levels)
        codes += [np.asarray(level_codes)[positions] for level_codes in multi.codes]
        names += list(multi.names)
    return pd.MultiIndex(levels, codes, names=names, verify_integrity=False)
