"""Answers with a number for each row, put back in the shape of the input."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from .._inference.batches import equal_runs
from .._inference.question import Question
from .._inference.spans import ServedRows, Spans
from .._types import Ints
from .._windows.base import Windows
from .running import warning_once
from .source import Source


def run_by_row(
    source: Source, windows: Windows, question_for: Callable[[ServedRows], Question]
) -> Any:
    """`question_for(served)` has one field, and an entry for each row that a window serves.

    Rolling and expanding windows serve the row that labels them, and others all their rows.
    """
    arrays, order = source.arrays(), windows.axis.order
    spans, rows, owners = _owners(windows)
    places, size = np.full(len(source.index), -1), 0
    firsts, lasts = spans.stops.copy(), spans.starts - 1
    np.minimum.at(firsts, owners, rows)
    np.maximum.at(lasts, owners, rows)
    counts = np.maximum(lasts - firsts + 1, 1)

    # Results are padded to one width, so windows are asked in classes within a factor of two.
    classes = np.frexp(counts)[1].astype(np.int64)
    groups, parts, attrs = equal_runs(classes[:, None]) or [np.zeros(0, np.int64)], [], {}
    origins = np.empty(len(spans), np.int64)
    with warning_once() if len(groups) > 1 else nullcontext():
        for group in groups:
            served = ServedRows.of(spans.part(group), firsts[group], counts[group])
            run = source.prepare(question_for(served), replace(windows, spans=spans.part(group)))
            results, width = run.results(arrays), served.width * len(group)
            pairs = zip(arrays, results.fields, strict=True)
            parts.append([values.reshape(*array.shape[:-1], width) for array, (values,) in pairs])
            origins[group] = size + served.width * np.arange(len(group)) - firsts[group]
            size, attrs = size + width, results.attrs
    places[rows if order is None else order[rows]] = origins[owners] + rows

    placed = [_placed(pieces, places) for pieces in zip(*parts, strict=True)]
    result = source.like(placed, run.question.fields[0])
    result.attrs = {**result.attrs, **attrs}
    return result


def _owners(windows: Windows) -> tuple[Spans, Ints, Ints]:
    """The distinct windows, the rows that they serve, and the window of each such row."""
    spans = windows.spans
    starts, stops = spans.starts, spans.stops
    if windows.kind not in ("rolling", "expanding"):
        owners = np.repeat(np.arange(len(spans)), spans.lengths)
        return spans, np.arange(len(owners)) + (stops - np.cumsum(spans.lengths))[owners], owners
    rows = windows.label_rows
    rows = np.arange(len(windows.axis))[windows.rows] if rows is None else rows
    inside = np.flatnonzero((starts <= rows) & (rows < stops))
    is_new = np.diff(starts[inside] + stops[inside], prepend=-1) > 0  # neither ever decreases
    return spans.part(inside[is_new]), rows[inside], np.cumsum(is_new) - 1


def _placed(pieces: tuple[Any, ...], places: Ints) -> Any:
    """Each row's entry among the pieces laid end to end, or NaN where its place is -1."""
    size = sum(piece.shape[-1] for piece in pieces)
    if len(pieces) == 1 and np.array_equal(places, np.arange(size)):
        return pieces[0]
    blank = np.full((*pieces[0].shape[:-1], 1), np.nan)
    return np.concatenate([*pieces, blank], axis=-1)[..., np.where(places < 0, size, places)]
