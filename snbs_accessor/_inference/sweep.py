"""The default method for the mean on many windows of any lengths, in compiled loops.

Windows with one block size share their blocks' means and scales, so an overlapping window
costs only a pass over its pivots.
"""

from dataclasses import dataclass, field

import numpy as np

from .. import _kernels as kernels
from .._types import Bools, Floats, Ints
from . import notes
from .blocks import must_double
from .fit import zero_tolerance
from .methods import Method
from .reference import Reference, rank, tail_shares
from .statistics import Mean
from .tasks import PivotTask, Task


def can_sweep(task: Task) -> bool:
    return (
        isinstance(task, PivotTask)
        and type(task.method) is Method
        and isinstance(task.statistic, Mean)
        and (task.rule.size is None or isinstance(task.rule.size, int))
        and task.rule.step in (None, 1)
    )


def sweep(
    task: PivotTask, values: Floats, starts: Ints, stops: Ints, fewest: int, omit: bool
) -> tuple[Floats, Ints, Bools]:
    """Results (fields, rows * windows) and notes, and which are left to the general path.

    Those are the unusual ones: short, constant, infinite or extreme, or with NaN unless `omit`.
    """
    shift = np.arange(len(values))[:, None] * values.shape[1]
    starts, stops = (starts + shift).ravel(), (stops + shift).ravel()
    lengths, x = stops - starts, values.ravel()
    missing = np.isnan(x)
    if missing.any():
        position = np.r_[0, np.cumsum(~missing)]
        x, starts, stops = x[~missing], position[starts], position[stops]
    counts = stops - starts

    out = np.full((5, len(starts)), np.nan)
    out[3] = counts
    note = np.zeros(len(starts), np.int64)
    allowed = omit | (counts == lengths)
    left = (counts >= max(fewest, 1)) | ~allowed
    given = task.rule.given
    sizes = np.full(len(starts), given[0]) if given else task.rule.default_sizes(counts)
    windows = np.flatnonzero(left & allowed & (counts >= notes.MIN_VALUES) & (counts >= 2 * sizes))
    if not len(windows):
        return out, note, left

    scale = np.full(len(starts), np.nan)
    out[0, windows], scale[windows] = _moments(x, starts[windows], stops[windows])
    windows = windows[(scale[windows] > 1e-60) & (scale[windows] < 1e60)]
    left[windows] = False
    while len(windows):
        size = int(sizes[windows].min())
        now = sizes[windows] == size
        group, windows = windows[now], windows[~now]
        blocks, firsts = _shared_blocks(x, starts[group], stops[group], size)
        totals = counts[group] - size + 1
        if not given and np.isinf(blocks[1]).any():
            flats = np.r_[0, np.cumsum(np.isinf(blocks[1]))]
            double = must_double(
                flats[firsts + totals] - flats[firsts], totals, size, counts[group]
            )
            sizes[group[double]] *= 2
            windows = np.sort(np.r_[windows, group[double]])
            group, firsts, totals = group[~double], firsts[~double], totals[~double]
        if len(group):
            estimate = out[0, group]
            tolerance = zero_tolerance(estimate, scale[group])
            reference = _FromSharedBlocks(blocks, firsts, estimate, tolerance, totals)
            conclusions = task.conclude(estimate, scale[group], reference)
            out[1, group], out[2, group], note[group] = conclusions
            out[4, group] = size
    return out, note, left


def _moments(x: Floats, starts: Ints, stops: Ints) -> Floats:
    moments = np.empty((2, len(starts)))
    scratch = np.empty((kernels.mean.SCRATCH_ROWS, (stops - starts).max() + 1))
    kernels.mean.window_moments(x, starts, stops, scratch, moments[0], moments[1])
    return moments


def _shared_blocks(x: Floats, starts: Ints, stops: Ints, size: int) -> tuple[Floats, Ints]:
    """Means and inverse scales of the blocks in any window, and each window's first block."""
    ends = stops - size + 1
    fresh = np.maximum(starts, np.r_[0, ends[:-1]])  # blocks before this are the last window's
    added = ends - fresh
    skipped = fresh - (np.cumsum(added) - added)
    block_starts = np.arange(added.sum()) + np.repeat(skipped, added)
    blocks = _moments(x, block_starts, block_starts + size)
    np.reciprocal(blocks[1], out=blocks[1])
    return blocks, starts - skipped


@dataclass
class _FromSharedBlocks(Reference):
    blocks: Floats
    firsts: Ints
    centres: Floats
    tolerances: Floats
    counts: Ints = field()  # required: a bare annotation would inherit the default of None

    def quantile(self, p: float, fold: bool) -> Floats:
        out, scratch = np.empty(len(self.firsts)), np.empty(2 * self.counts.max())
        kernels.pivots.window_quantiles(*self._windows, rank(p, self.counts), fold, scratch, out)
        return out

    def tails(
        self, estimate: Floats, scale: Floats, value: float, fold: bool
    ) -> tuple[Floats, Floats]:
        at_most, at_least = np.empty((2, len(self.firsts)), np.int64)
        scratch = np.empty(self.counts.max())
        kernels.pivots.window_tails(*self._windows, scale, value, fold, scratch, at_most, at_least)
        return tail_shares(at_most, at_least, self.counts, fold)

    @property
    def _windows(self) -> tuple[Floats, Ints, Ints, Floats, Floats]:
        return self.blocks, self.firsts, self.counts, self.centres, self.tolerances
