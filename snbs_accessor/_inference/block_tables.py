"""A look inside block sampling for one series: its pivots, and how they change with the size."""

from itertools import pairwise

import numpy as np

from .._types import Floats, Ints
from . import missing, notes
from .blocks import ks_distances, sample_blocks, sorted_pivots
from .fit import Fit
from .tasks import PivotTask, Task

_ONLY_ROW = np.zeros(1, np.int64)


def usable_series(task: Task, series: Floats, nan_policy: str) -> tuple[Floats, Ints, int]:
    """The series as a task takes it (one row), the positions kept, and a note if it cannot."""
    values = np.ascontiguousarray(series[None], np.float64)
    (count,), (traits,) = missing.survey(values)
    if count < len(series) and nan_policy == "raise":
        raise missing.missing_error(len(series) - count)
    positions = np.flatnonzero(missing.kept_values(values, task.statistic.keeps_gaps))
    note = 0
    if count < len(series) and nan_policy == "propagate":
        note = notes.UNDEFINED
    elif count - task.statistic.lag < notes.MIN_VALUES:
        note = notes.SHORT
    elif np.isinf(values).any():
        note = notes.INFINITE_DATA
    elif not traits:
        note = notes.CONSTANT
    return values.take(positions, axis=1), positions, note


def block_pivots(task: PivotTask, series: Floats, nan_policy: str) -> tuple[Floats, Ints, float]:
    """The pivots, the position of each block's first value, and the block size."""
    values, positions, note = usable_series(task, series, nan_policy)
    if note in (0, notes.CONSTANT):
        with np.errstate(all="ignore"):
            fit, counts = _fit(task, values)
            for _, size, pivots in sample_blocks(fit, _ONLY_ROW, counts, task.rule):
                notes.warn_about(np.array([note]))
                firsts = positions[:: task.rule.step_for(size)][: pivots.values.shape[1]]
                return pivots.values[0], firsts, size
    notes.warn_about(np.array([note or notes.BLOCK_MISFIT]))
    return np.empty(0), positions[:0], np.nan


def neighbour_distances(
    task: PivotTask, series: Floats, nan_policy: str, sizes: list[int]
) -> Floats:
    """Kolmogorov-Smirnov distance from each size's pivots to the next size's."""
    distances = np.full(len(sizes), np.nan)
    values, _, note = usable_series(task, series, nan_policy)
    if not note:
        with np.errstate(all="ignore"):
            fit = _fit(task, values)[0]
            pivots = (sorted_pivots(fit, _ONLY_ROW, size, task.rule) for size in sizes)
            distances[:-1] = [ks_distances(*pair)[0] for pair in pairwise(pivots)]
    return distances


def _fit(task: PivotTask, values: Floats) -> tuple[Fit, Ints]:
    counts = missing.survey(values)[0]
    task.count_items(values, counts)
    return task.method.fit(task.statistic, values), counts
