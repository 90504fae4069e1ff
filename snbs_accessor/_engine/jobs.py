"""Cut series and windows into batches that stay in cache. The cut never depends on the threads."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._inference.fit import BATCH_VALUES
from .._inference.questions.base import Question
from .._inference.spans import Spans, equal_runs
from .._types import AnyArray, Ints

_SHARED_WINDOWS = 1 << 15

Batches = Iterator[tuple[Ints, float]]
"""Some windows, and their load in values for one series."""


@dataclass(slots=True)
class Job:
    series: slice
    windows: Ints
    shares: bool
    """Whether the windows share their work. If not, they have one length."""


def plan(question: Question, series: int, spans: Spans) -> list[Job]:
    lengths = spans.lengths
    is_uneven = int(np.count_nonzero(np.diff(lengths))) > 2
    shares = question.shares_windows and (is_uneven or spans.overlap())
    batches = _sharing_batches(spans, lengths) if shares else _stacked_batches(question, lengths)
    jobs = []
    for windows, load in batches:
        count = max(int(BATCH_VALUES / load), 1)
        for first in range(0, series, count):
            jobs.append(Job(slice(first, first + count), windows, shares))
    return jobs


def split_by_load(items: Ints, load: AnyArray) -> Batches:
    """Consecutive items that together carry about one batch, with their load."""
    edges = np.flatnonzero(np.diff((np.cumsum(load) - load) // BATCH_VALUES)) + 1
    for part, part_load in zip(np.split(items, edges), np.split(load, edges), strict=True):
        yield part, float(part_load.sum())


def _sharing_batches(spans: Spans, lengths: Ints) -> Batches:
    # A batch is bounded in the values it reads, the pivots it passes and its results.
    reach = np.diff(spans.stops, prepend=spans.starts[0])
    load = np.maximum(reach, np.maximum(lengths / 256, BATCH_VALUES / _SHARED_WINDOWS))
    return split_by_load(np.arange(len(spans)), load)


def _stacked_batches(question: Question, lengths: Ints) -> Batches:
    for run in equal_runs(lengths[:, None]):
        length = max(int(lengths[run[0]]), 1)
        # Costly questions get smaller batches, so that threads share them and progress shows.
        cost = float(question.cost(np.array([float(length)]))[0]) * question.width
        load = max(length, question.width, cost / 200)
        count = max(int(BATCH_VALUES / load), 1)
        for first in range(0, len(run), count):
            windows = run[first : first + count]
            yield windows, load * len(windows)
