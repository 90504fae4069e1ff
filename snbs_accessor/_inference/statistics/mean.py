"""The mean."""

import numpy as np

from ... import _kernels as kernels
from ... import _threads as threads
from ..._types import Floats, Ints
from ..batches import BATCH_VALUES, take
from .base import Statistic
from .fit import FLOOR_SHARE, QUIET_SHARE, ROUNDING, Fit, Pivots, block_starts


class Mean(Statistic):
    name = "mean"
    has_cheap_blocks = True
    shares_blocks = True
    cost_per_value = 5.0

    def fit(self, values: Floats) -> Fit:
        whole = np.empty((4, len(values)))
        kernels.mean.whole(values, whole)

        def pivots(rows: Ints, size: int, step: int) -> Pivots:
            fitted = whole if len(rows) == len(values) else whole.take(rows, axis=1)
            return _block_pivots(take(values, rows), fitted, size, step)

        return Fit(values, whole[0] / whole[3], whole[2] / whole[3], pivots)

    def window_moments(self, x: Floats, starts: Ints, stops: Ints) -> Floats:
        return _window_moments(x, starts, stops)


def _block_pivots(values: Floats, whole: Floats, size: int, step: int) -> Pivots:
    pivots, tallies = _walk_blocks(values, whole, size, step, 0.0)
    flat, quiet = tallies[0], tallies[1]
    counts = np.empty(len(values), np.int64)
    counts.fill(pivots.shape[1])
    if not np.count_nonzero(tallies):
        return Pivots(pivots, flat, counts)
    if step > 1:  # the kernel has counted the blocks in between too
        starts = block_starts(values, size, step)
        scales = _window_moments((values * whole[3, :, None]).ravel(), starts, starts + size)[1]
        scales = scales.reshape(pivots.shape)
        flat = (scales == 0).sum(axis=1)
        quiet = (scales < QUIET_SHARE * whole[2, :, None]).sum(axis=1)

    def floored(rows: Ints) -> Floats:
        fitted = whole.take(rows, axis=1)
        return _walk_blocks(take(values, rows), fitted, size, step, FLOOR_SHARE)[0]

    return Pivots(pivots, flat, counts, quiet, floored)


def _walk_blocks(
    values: Floats, whole: Floats, size: int, step: int, floor_share: float
) -> tuple[Floats, Ints]:
    """The pivots, and how many of all the blocks in each row are flat and quiet."""
    rows, blocks = len(values), values.shape[1] - size + 1
    pivots = np.empty((rows, blocks))
    given = values, whole, *ROUNDING, QUIET_SHARE, floor_share, size
    run = size * max(BATCH_VALUES // 2 // size, 1)

    def work(first: int) -> Ints:
        tallies = np.empty((2, rows), np.int64)
        scratch = np.empty((kernels.mean.SCRATCH_ROWS, size + 1))
        last = min(first + run, blocks)
        kernels.mean.block_pivots(*given, first, last, scratch, pivots, tallies[0], tallies[1])
        return tallies

    tallies = work(0) if blocks <= run else np.sum(threads.run_all(work, range(0, blocks, run)), 0)
    return pivots[:, ::step].copy() if step > 1 else pivots, tallies


def _window_moments(x: Floats, starts: Ints, stops: Ints) -> Floats:
    moments = np.empty((2, len(starts)))
    scratch = np.empty((kernels.mean.SCRATCH_ROWS, (stops - starts).max() + 1))
    kernels.mean.window_moments(x, starts, stops, scratch, moments[0], moments[1])
    return moments
