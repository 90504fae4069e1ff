"""Answers with a number for each row, put back in the shape of the input."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._inference.question import Question
from .._types import Ints
from .._windows.base import Windows
from .source import Source


def ask_by_row(source: Source, windows: Windows, question_for: Callable[[int], Question]) -> Any:
    """`question_for(length)` has one field, and an entry for each row of a window that long.

    Where windows overlap, each gives the number for the row that labels it.
    """
    run = source.prepare(question_for(max(windows.spans.longest, 1)), windows)
    arrays, size = source.arrays(), len(windows.spans) * run.question.width
    results, places = run.results(arrays), _places(windows, run.question.width, len(source.index))
    placed = []
    for array, (values,) in zip(arrays, results.fields, strict=True):
        values = values.reshape(*array.shape[:-1], size)
        if places is not None:
            blank = np.full((*array.shape[:-1], 1), np.nan)
            values = np.concatenate([values, blank], axis=-1)[
                ..., np.where(places < 0, size, places)
            ]
        placed.append(values)
    result = source.like(placed)
    result.attrs = {**result.attrs, **results.attrs}
    return result


def _places(windows: Windows, width: int, length: int) -> Ints | None:
    """Each row's place among the windows' entries, or -1. None if that is the row's own."""
    spans, order = windows.spans, windows.axis.order
    if windows.kind == "whole" and order is None and length:
        return None
    if windows.kind in ("rolling", "expanding"):
        rows, owners = np.arange(len(windows.axis))[windows.rows], np.arange(len(spans))
    else:
        owners = np.repeat(np.arange(len(spans)), spans.lengths)
        rows = np.arange(len(owners)) + (spans.stops - np.cumsum(spans.lengths))[owners]
    inside = (spans.starts[owners] <= rows) & (rows < spans.stops[owners])
    rows, owners = rows[inside], owners[inside]
    places = np.full(length, -1)
    places[rows if order is None else order[rows]] = owners * width + rows - spans.starts[owners]
    return places
