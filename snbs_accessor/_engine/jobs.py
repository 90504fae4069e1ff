"""Cut series and windows into batches that stay in cache. The cut never depends on the threads."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .._inference.batches import BATCH_VALUES, equal_runs
from .._inference.question import Answer, Question
from .._inference.sample import Sample
from .._inference.spans import Spans
from .._types import AnyArray, Floats, Ints
from .broadcast import BroadcastSample

_SHARED_WINDOWS = 1 << 15  # the most windows in a batch that shares its work
_POOL = 8  # batches in one job, where series differ in their numbers of NaN
_BATCH_COPIES = 32  # the most working copies of a batch: 64 MB
_PROBES, _PROBE_LENGTH = 16, 4096  # the series, and values of each, searched for such NaN
_SHARED_NS, _STACKED_NS = 256, 200  # nanoseconds of work that weigh as much as one value read

Batches = Iterator[tuple[Ints, float]]
"""Some windows, and their load in values for one series."""


@dataclass(slots=True)
class Job:
    series: slice
    windows: Ints
    shares: bool
    """Whether the windows share their work. If not, they have one length."""


def plan(question: Question, sample: Sample, spans: Spans) -> list[Job]:
    lengths, series = spans.lengths, len(sample)
    is_uneven = int(np.count_nonzero(lengths[1:] != lengths[:-1])) > 2
    shares = question.shares_windows and (is_uneven or spans.overlap())
    if shares:
        batches = _sharing_batches(question, spans, lengths)
        jobs = []
    else:
        unfilled = 0 if sample.inputs else int(np.argmax(lengths >= spans.fewest))
        batches = _stacked_batches(question, lengths, unfilled)
        jobs = _counting_jobs(series, spans.part(slice(unfilled)))
    pool = 1 if shares or question.gaps != "close" else _pool(sample)
    for windows, load in batches:
        count = max(int(pool * BATCH_VALUES / load), 1)
        if isinstance(sample, BroadcastSample):  # its jobs copy all that their windows span
            extent = max(int(spans.stops[windows[-1]] - spans.starts[windows[0]]), 1)
            count = min(count, max(_POOL * BATCH_VALUES // extent, 1))
        if pool > 1 and count < series:  # an even number of equal jobs keeps two threads busy
            count = -(-series // (2 * -(-series // (2 * count))))
        for first in range(0, series, count):
            jobs.append(Job(slice(first, first + count), windows, shares))
    return jobs


def unfilled_answer(question: Question, sample: Sample, spans: Spans) -> Answer:
    """Room for all the jobs' results: (fields, series, windows, entries)."""
    shape = len(sample), len(spans), question.width
    values = np.empty((len(question.fields), *shape))
    return Answer(question.field_names, values, np.zeros(shape, np.uint8))


def split_by_load(items: Ints, load: AnyArray) -> Batches:
    """Consecutive items that together carry about one batch, with their load."""
    after = np.cumsum(load)
    edges = np.searchsorted(after, np.arange(BATCH_VALUES, after[-1], BATCH_VALUES)) + 1
    for first, last in pairwise(sorted({0, *edges.tolist(), len(items)})):
        yield items[first:last], float(after[last - 1] - after[first] + load[first])


def memory_factor(question: Question) -> float:
    """How many values each counts as in a batch, so that its working copies stay bounded too."""
    return max(question.work_copies / _BATCH_COPIES, 1)


def shared_cost(question: Question, lengths: Floats) -> Floats:
    """Rough nanoseconds for overlapping windows, where sharing blocks saves up to 64-fold."""
    own = question.cost(lengths) / np.clip(np.sqrt(lengths), 1, 64)
    return np.asarray(np.maximum(own, lengths))


def _pool(sample: Sample) -> int:
    """Batches in one job. Only series with equally many NaN stack, and a large job has more."""
    if sample.values.size <= BATCH_VALUES or len(sample.values) < 2 * _PROBES:
        return 1
    probes = sample.values[:: len(sample.values) // _PROBES, :_PROBE_LENGTH]
    holes = set(np.isnan(probes).sum(axis=1).tolist()) - {0, probes.shape[1]}
    return _POOL if len(holes) > 1 else 1


def _sharing_batches(question: Question, spans: Spans, lengths: Ints) -> Batches:
    # A batch is bounded in the values it reads, the work it does and its results.
    longest = max(float(lengths.max()), 1.0)
    per_value = (
        shared_cost(question, np.array([longest]))[0] / longest * question.width / _SHARED_NS
    )
    load = np.maximum(lengths * per_value, BATCH_VALUES / _SHARED_WINDOWS)
    load[0] = max(load[0], lengths[0])
    np.maximum(load[1:], np.diff(spans.stops), out=load[1:])
    return split_by_load(np.arange(len(spans)), load)


def _counting_jobs(series: int, spans: Spans) -> list[Job]:
    """The first rolling windows are too short to answer, and each would stack alone."""
    if not len(spans):
        return []
    count = max(BATCH_VALUES // max(len(spans), int(spans.stops[-1] - spans.starts[0])), 1)
    windows = np.arange(len(spans))
    return [Job(slice(first, first + count), windows, True) for first in range(0, series, count)]


def _stacked_batches(question: Question, lengths: Ints, skipped: int) -> Batches:
    for run in equal_runs(lengths[skipped:, None]):
        run += skipped
        length = max(int(lengths[run[0]]), 1)
        # Costly questions get smaller batches, so that threads share them and progress shows.
        cost = float(question.cost(np.array([float(length)]))[0]) * question.width
        load = max(length * memory_factor(question), question.width, cost / _STACKED_NS)
        count = max(int(BATCH_VALUES / load), 1)
        for first in range(0, len(run), count):
            windows = run[first : first + count]
            yield windows, load * len(windows)
