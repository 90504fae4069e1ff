"""Put a question to the arrays of any container, now or lazily."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from .. import _threads as threads
from .._engine import batch, limits
from .._inference import notes
from .._inference.question import Answer, Question
from .._inference.sample import Sample
from .._inference.spans import Spans
from .._inference.times import Times
from .._time.clock import AxisClock
from .._types import AnyArray, Ints
from .._warnings import without_repeats
from .._windows.base import Windows
from .lazy import LazyRun
from .results import Results
from .values import as_rows, is_dask

_gathered: ContextVar[list[AnyArray] | None] = ContextVar("gathered", default=None)


@contextmanager
def warning_once() -> Iterator[None]:
    """Count the notes of several runs together, as those of one call."""
    found: list[AnyArray] = []
    token = _gathered.set(found)
    try:
        with threads.OneCall(), without_repeats():
            yield
    finally:
        _gathered.reset(token)
    if found:
        notes.warn_about(np.concatenate(found))


class Run:
    """One call's question and windows, known to be feasible."""

    def __init__(self, question: Question, windows: Windows, rows: Ints | None = None) -> None:
        """Given `rows`, the axis' other rows are left out of every window."""
        self.attrs, self.order, self.spans = windows.attrs, windows.axis.order, windows.spans
        self.times = Times(AxisClock(windows.axis))
        if rows is not None and len(rows) < len(windows.axis):
            spans, self.order = self.spans, rows if self.order is None else self.order[rows]
            self.times = self.times.map(lambda reading: reading[:, rows])
            starts, stops = rows.searchsorted(spans.starts), rows.searchsorted(spans.stops)
            self.spans = Spans(starts, stops, spans.fewest)
        self._is_whole = windows.kind == "whole"
        self.question = question.for_windows(self.times, self.spans, whole=self._is_whole)

    def results(
        self, arrays: Sequence[Any], others: Sequence[Any] = (), partners: Ints | None = None
    ) -> Results:
        """Each array has time as its last axis. Warns once for all that are not lazy.

        `others` holds a second array for each, and `partners` its rows that go with the first's.
        """
        if others:
            inputs = [_broadcast(*pair) for pair in zip(arrays, others, strict=True)]
            waits = [any(map(is_dask, group)) for group in inputs]
        else:
            inputs, waits = [[array] for array in arrays], list(map(is_dask, arrays))
        loaded = inputs
        if True in waits:
            loaded = [group for group, wait in zip(inputs, waits, strict=True) if not wait]
        with threads.OneCall():
            answers = self._answers(loaded, partners, alone=len(arrays) == 1) if loaded else []
        attrs, found, fields = {**self.question.attrs, **self.attrs}, [], []
        for answer in answers:
            attrs.update(answer.attrs)
            found.append(answer.notes.ravel())
            fields.append(answer.values)
        if (gathered := _gathered.get()) is not None:
            gathered += found
        elif found:
            notes.warn_about(found[0] if len(found) == 1 else np.concatenate(found))
        if loaded is inputs:
            return Results(fields, attrs)
        lazy = LazyRun(self.question, self.spans, self.times, whole=self._is_whole)
        done, orders = iter(fields), [self.order, partners]
        mixed = [
            lazy(group, orders[: len(group)]) if wait else next(done)
            for group, wait in zip(inputs, waits, strict=True)
        ]
        return Results(mixed, attrs)

    def answer(self, values: AnyArray) -> Answer:
        """The engine's answer for an array in memory. Its notes are left to the caller."""
        return self._answers([[values]], None, alone=True)[0]

    def _answers(
        self, inputs: Sequence[list[AnyArray]], partners: Ints | None, *, alone: bool
    ) -> list[Answer]:
        series = sum([math.prod(group[0].shape[:-1]) for group in inputs])
        limits.check_work(self.question, self.spans)
        limits.check_memory(self.question, series, self.spans)
        answers = []
        for values, *other in inputs:
            second = {"other": as_rows(other[0], partners)} if other else None
            is_alone = alone and self._is_whole and series == 1
            sample = Sample(as_rows(values, self.order), self.times, second, alone=is_alone)
            answers.append(batch.run(self.question, sample, self.spans))
            if self._is_whole and not sample.length:
                answers[-1].notes[:] = notes.SHORT
        return answers


def _broadcast(array: Any, other: Any) -> list[Any]:
    """Both over the same cells, except that a lone second series stays one."""
    cells = np.broadcast_shapes(array.shape[:-1], other.shape[:-1])
    is_lone = math.prod(other.shape[:-1]) == 1
    return [
        np.broadcast_to(array, (*cells, array.shape[-1])),
        other.reshape(-1) if is_lone else np.broadcast_to(other, (*cells, other.shape[-1])),
    ]
