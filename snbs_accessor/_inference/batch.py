"""The one entry point: these rows, these windows, these tasks."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._types import AnyArray, Floats, Ints
from . import missing, threads
from .fit import BATCH_VALUES
from .sweep import can_sweep, sweep
from .tasks import PivotTask, Task

WORK_LIMIT = 1e11  # rough nanoseconds for one series and lag
_SWEEP_WINDOWS = 1 << 15
_THREAD_WORK = 2e6  # below this, starting threads costs more than it saves


@dataclass(slots=True)
class Spans:
    """Windows as (start, stop) pairs over time-ordered values. Neither ever decreases."""

    starts: Ints
    stops: Ints
    fewest: int = 1
    """A window with fewer values is silently NaN."""
    sizes: Ints | None = None
    """(windows, candidates) block sizes, where they differ by window."""

    def __len__(self) -> int:
        return len(self.starts)

    def part(self, windows: slice | Ints, shift: int = 0) -> "Spans":
        sizes = None if self.sizes is None else self.sizes[windows]
        return Spans(self.starts[windows] - shift, self.stops[windows] - shift, self.fewest, sizes)


def run(
    values: AnyArray, spans: Spans, tasks: Sequence[Task], nan_policy: str
) -> tuple[Floats, AnyArray]:
    """Results (fields, rows, windows, tasks) and notes (rows, windows, tasks).

    `values` is (rows, time), of any real dtype and layout. Only batches are converted to float64.
    """
    if nan_policy == "raise" and (count := np.count_nonzero(np.isnan(values))):
        raise missing.missing_error(int(count))
    shape = len(values), len(spans), len(tasks)
    with np.errstate(all="ignore"):
        if shape == (1, 1, 1) and spans.sizes is None:  # spare a lone series the planning
            series = np.ascontiguousarray(values[:, spans.starts[0] : spans.stops[0]], np.float64)
            out, note = missing.evaluate(tasks[0], series, nan_policy, spans.fewest)
            return out[..., None, None], note[..., None, None]
        batch = _Batch(values, spans, nan_policy, len(tasks[0].fields), shape)
        batch.fill(tasks)
    return batch.out, batch.notes


def check_work(spans: Spans, tasks: Sequence[Task]) -> None:
    """Refuse at once what would not finish in minutes for a single series."""
    if not len(spans):
        return
    task = tasks[-1]
    if can_sweep(task) and len(spans) * int(spans.stops[-1]) <= WORK_LIMIT:
        return
    lengths = (spans.stops - spans.starts).astype(np.float64)
    if lengths.max() > task.statistic.longest:
        raise ValueError(
            f"The statistic {task.statistic.label!r} is computed anew on every prefix, so its cost "
            f"is quadratic and it takes at most {task.statistic.longest:,} values, not "
            f"{lengths.max():,.0f}. Select a shorter stretch, aggregate the series first, or "
            f"{task.statistic.linear_alternative}."
        )
    work = lengths.sum() if can_sweep(task) else task.cost(lengths).sum()
    if work <= WORK_LIMIT:
        return
    if _overlap(spans):
        remedy = f"Pass a step at least {np.ceil(work / WORK_LIMIT):.0f} times as large (step=)"
    elif isinstance(task, PivotTask) and task.method.name == "bootstrap":
        remedy = "Lower n_resamples, or use method='snbs'"
    else:
        remedy = "Raise block_step, use the default block_size, or use method='shao'"
    raise ValueError(
        f"This would take about {work:.1e} steps for one series, over the limit of "
        f"{WORK_LIMIT:.0e}. {remedy}, or select a shorter stretch."
    )


def check_memory(rows: int, spans: Spans, tasks: Sequence[Task]) -> None:
    needed = 8 * len(tasks[0].fields) * rows * len(spans) * len(tasks)
    if needed > 1 << 28 and needed > _physical_memory():
        raise ValueError(
            f"The result would take {needed / 1e9:,.0f} GB, more than this machine's memory. Pass "
            "a larger step or fewer lags, or make the data lazy with .chunk()."
        )


def _physical_memory() -> float:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError):  # Windows does not tell
        return float("inf")


def _overlap(spans: Spans) -> bool:
    return bool((spans.starts[1:] < spans.stops[:-1]).any())


@dataclass(slots=True)
class _Job:
    task: Task
    column: int
    rows: slice
    windows: Ints
    sweeps: bool


class _Batch:
    def __init__(
        self, values: AnyArray, spans: Spans, nan_policy: str, fields: int, shape: tuple[int, ...]
    ) -> None:
        self.values, self.spans, self.nan_policy = values, spans, nan_policy
        self.lengths = spans.stops - spans.starts
        self.out = np.empty((fields, *shape))
        self.notes = np.zeros(shape, np.uint8)

    def fill(self, tasks: Sequence[Task]) -> None:
        if not self.notes.size:
            return
        jobs = [
            job
            for column, given in enumerate(tasks)
            for task, windows in self._variants(given)
            for job in self._jobs(task, column, windows)
        ]
        typical = self.lengths.mean(keepdims=True)
        is_large = tasks[0].cost(typical)[0] * self.notes.size > _THREAD_WORK
        threads.run_all(self._work, jobs, threaded=is_large and tasks[0].statistic.is_thread_safe)

    def _variants(self, task: Task) -> Iterator[tuple[Task, Ints]]:
        """The task for each distinct block size, with the windows that have it."""
        sizes = self.spans.sizes
        if sizes is None or not isinstance(task, PivotTask):
            yield task, np.arange(len(self.spans))
            return
        for windows in _equal_runs(sizes):
            candidates = tuple(sizes[windows[0]].tolist())
            yield task.with_sizes(candidates if len(candidates) > 1 else candidates[0]), windows

    def _jobs(self, task: Task, column: int, windows: Ints) -> Iterator[_Job]:
        lengths = self.lengths[windows]
        is_uneven = int(np.count_nonzero(np.diff(lengths))) > 2
        sweeps = can_sweep(task) and (is_uneven or _overlap(self.spans))
        if sweeps:
            # A batch is bounded in the values it reads, the pivots it passes and its results.
            reach = np.diff(self.spans.stops[windows], prepend=self.spans.starts[windows[0]])
            load = np.maximum(reach, np.maximum(lengths / 256, BATCH_VALUES / _SWEEP_WINDOWS))
            batches = _split_by_load(windows, load)
        else:
            batches = self._batches_of_one_length(task, windows)
        for batch, total in batches:
            rows = max(int(BATCH_VALUES / total), 1)
            for first in range(0, len(self.values), rows):
                yield _Job(task, column, slice(first, first + rows), batch, sweeps)

    def _batches_of_one_length(self, task: Task, windows: Ints) -> Iterator[tuple[Ints, float]]:
        for run in _equal_runs(self.lengths[windows, None]):
            length = max(int(self.lengths[windows[run[0]]]), 1)
            # Costly tasks get smaller batches, so that threads share them and progress shows.
            load = max(length, float(task.cost(np.array([float(length)]))[0]) / 200)
            count = max(int(BATCH_VALUES / load), 1)
            for first in range(0, len(run), count):
                batch = windows[run[first : first + count]]
                yield batch, load * len(batch)

    def _work(self, job: _Job) -> None:
        if job.sweeps:
            self._sweep(job)
            return
        values, starts = self.values[job.rows], self.spans.starts[job.windows]
        length = self.lengths[job.windows[0]]
        if starts[-1] - starts[0] == length * (len(starts) - 1) and not _overlap(
            self.spans.part(job.windows)
        ):
            stretches = values[:, starts[0] : starts[-1] + length]
        else:
            stretches = sliding_window_view(values, length, axis=1)[:, starts]
        matrix = np.ascontiguousarray(stretches, np.float64)
        matrix = matrix.reshape(len(values) * len(starts), length)
        self._store(job, *missing.evaluate(job.task, matrix, self.nan_policy, self.spans.fewest))

    def _sweep(self, job: _Job) -> None:
        assert isinstance(job.task, PivotTask)
        first = self.spans.starts[job.windows[0]]
        spans = self.spans.part(job.windows, first)
        values = self.values[job.rows, first : first + spans.stops[-1]]
        values = np.ascontiguousarray(values, np.float64)
        omit = self.nan_policy == "omit"
        out, note, left = sweep(job.task, values, spans.starts, spans.stops, spans.fewest, omit)

        unusual = np.flatnonzero(left)
        rows, windows = np.divmod(unusual, len(spans))
        lengths = self.lengths[job.windows[windows]]
        for run in _equal_runs(lengths[:, None]):
            view = sliding_window_view(values, lengths[run[0]], axis=1)
            for part, _ in _split_by_load(run, lengths[run]):
                matrix = np.ascontiguousarray(view[rows[part], spans.starts[windows[part]]])
                results = missing.evaluate(job.task, matrix, self.nan_policy, spans.fewest)
                out[:, unusual[part]], note[unusual[part]] = results
        self._store(job, out, note)

    def _store(self, job: _Job, out: Floats, note: Ints) -> None:
        count, first = len(job.windows), job.windows[0]
        is_run = job.windows[-1] - first == count - 1
        windows = slice(first, first + count) if is_run else job.windows
        self.out[..., job.column][:, job.rows, windows] = out.reshape(len(out), -1, count)
        self.notes[..., job.column][job.rows, windows] = note.reshape(-1, count)


def _equal_runs(keys: Ints) -> list[Ints]:
    """Ascending positions of each distinct row of `keys`."""
    if not len(keys):
        return []
    order = np.lexsort(keys.T)
    return np.split(order, np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1)) + 1)


def _split_by_load(items: Ints, load: AnyArray) -> Iterator[tuple[Ints, float]]:
    """Consecutive items that together carry about one batch, with their load."""
    edges = np.flatnonzero(np.diff((np.cumsum(load) - load) // BATCH_VALUES)) + 1
    for part, part_load in zip(np.split(items, edges), np.split(load, edges), strict=True):
        yield part, float(part_load.sum())
