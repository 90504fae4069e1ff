"""The mean."""

import numpy as np

from ... import _kernels as kernels
from ... import _threads as threads
from ..._types import Floats, Ints
from ..fit import BATCH_VALUES, Fit, Pivots, take, zero_tolerance
from .base import Statistic


class Mean(Statistic):
    name = "mean"
    has_cheap_blocks = True
    shares_blocks = True
    cost_per_value = 5.0

    def fit(self, values: Floats) -> Fit:
        whole = np.empty((4, len(values)))
        kernels.mean.whole(values, np.empty(kernels.mean.WHOLE_SCRATCH), whole)

        def pivots(rows: Ints, size: int, step: int) -> Pivots:
            fitted = whole if len(rows) == len(values) else whole.take(rows, axis=1)
            return _block_pivots(take(values, rows), fitted, size, step)

        return Fit(values, whole[0] / whole[3], whole[2] / whole[3], pivots)

    def window_moments(self, x: Floats, starts: Ints, stops: Ints) -> Floats:
        moments = np.empty((2, len(starts)))
        scratch = np.empty((kernels.mean.SCRATCH_ROWS, (stops - starts).max() + 1))
        kernels.mean.window_moments(x, starts, stops, scratch, moments[0], moments[1])
        return moments


def _block_pivots(values: Floats, whole: Floats, size: int, step: int) -> Pivots:
    rows, blocks = len(values), values.shape[1] - size + 1
    pivots = np.empty((rows, blocks))
    tolerance = zero_tolerance(whole[0], whole[2])
    counts = np.empty(rows, np.int64)
    run = size * max(BATCH_VALUES // 2 // size, 1)

    def work(first: int) -> Ints:
        flat = np.empty(rows, np.int64)
        scratch = np.empty((kernels.mean.SCRATCH_ROWS, size + 1))
        last = min(first + run, blocks)
        kernels.mean.block_pivots(
            values, whole, tolerance, size, first, last, scratch, pivots, flat
        )
        return flat

    flat, *others = threads.run_all(work, range(0, blocks, run))
    flat = sum(others, flat)
    if step > 1:
        pivots = pivots[:, ::step].copy()
        if flat.any():
            changes = np.cumsum(np.diff(values, prepend=values[:, :1]) != 0, axis=1)
            flat = (changes[:, size - 1 :: step] == changes[:, :blocks:step]).sum(axis=1)
    counts.fill(pivots.shape[1])
    return Pivots(pivots, flat, counts)
