"""Put a question to the arrays of any container, now or lazily."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _threads as threads
from .._engine import batch, limits, memory
from .._inference import notes
from .._inference.options import Attrs
from .._inference.questions.base import Answer, Question
from .._inference.sample import Sample
from .._inference.times import Times
from .._types import AnyArray
from .._windows.clock import AxisClock
from .._windows.layout import Windows
from .lazy import LazyRun, is_lazy

_gathered: ContextVar[list[AnyArray] | None] = ContextVar("gathered", default=None)


@contextmanager
def warning_once() -> Iterator[None]:
    """Count the notes of several runs together, as those of one call."""
    found: list[AnyArray] = []
    token = _gathered.set(found)
    try:
        with threads.OneCall():
            yield
    finally:
        _gathered.reset(token)
    if found:
        notes.warn_about(np.concatenate(found))


@dataclass(slots=True)
class Results:
    fields: list[Any]
    """For each array, its fields in turn. Each reshapes to (*cells, windows, entries)."""
    attrs: Attrs


class Run:
    """One call's question and windows, known to be feasible."""

    def __init__(self, question: Question, windows: Windows) -> None:
        self.windows, self.times = windows, Times(AxisClock(windows.axis))
        self._is_whole = windows.kind == "whole"
        self.question = question.for_windows(self.times, windows.spans, whole=self._is_whole)
        limits.check_work(self.question, windows.spans)

    def results(self, arrays: Sequence[Any]) -> Results:
        """Each array has time as its last axis. Warns once for all that are not lazy."""
        loaded = [array for array in arrays if not is_lazy(array)]
        with threads.OneCall():
            answers = self.answers(loaded, alone=len(arrays) == 1)
        found = [answer.notes.ravel() for answer in answers]
        if (gathered := _gathered.get()) is not None:
            gathered += found
        elif found:
            notes.warn_about(found[0] if len(found) == 1 else np.concatenate(found))
        attrs = {**self.question.attrs, **self.windows.attrs}
        for answer in answers:
            attrs.update(answer.attrs)
        if len(loaded) == len(arrays):
            return Results([answer.values for answer in answers], attrs)
        lazy, done = LazyRun(self.question, self.windows, self.times), iter(answers)
        return Results([lazy(a) if is_lazy(a) else next(done).values for a in arrays], attrs)

    def answers(self, arrays: Sequence[AnyArray], *, alone: bool = True) -> list[Answer]:
        """The engine's answers for arrays in memory. Their notes are left to the caller."""
        counts = [math.prod(array.shape[:-1]) for array in arrays]
        memory.check_memory(self.question, sum(counts), self.windows.spans)
        alone = alone and self._is_whole and sum(counts) == 1
        answers = []
        for array, count in zip(arrays, counts, strict=True):
            values = self.windows.axis.arranged_values(array.reshape(count, array.shape[-1]))
            sample = Sample(values, self.times, alone=alone)
            answers.append(batch.run(self.question, sample, self.windows.spans))
            if self._is_whole and not sample.length:
                answers[-1].notes[:] = notes.SHORT
        return answers
