"""Block sampling in many windows of any lengths, in compiled loops.

Windows with one block size share their blocks' estimates and scales, so an overlapping window
costs only a pass over its pivots.
"""

from collections.abc import Iterator

import numpy as np

from ... import _kernels as kernels
from ..._types import Floats, Ints
from .. import notes
from ..fit import FLOOR_SHARE, QUIET_SHARE, zero_tolerance
from ..laws.reference import Reference, rank, tail_shares
from ..laws.uncertainty import FromPivot
from ..sample import Sample
from ..spans import Spans
from ..statistics import Statistic
from .rule import BlockRule
from .sampling import is_too_quiet, must_double


def can_share(statistic: Statistic, rule: BlockRule) -> bool:
    is_one_size = rule.size != "adaptive" and len(rule.named) <= 1
    return statistic.shares_blocks and is_one_size and rule.step in (None, 1)


def sample_windows(
    statistic: Statistic, sample: Sample, spans: Spans, rule: BlockRule
) -> Iterator[tuple[Ints, int, FromPivot]]:
    """Yield groups of windows over one series, with their block size and uncertainty.

    Unusual windows are left out: short, constant, infinite or extreme ones.
    """
    x, starts, stops, counts = sample.values[0], spans.starts, spans.stops, spans.lengths
    sizes = rule.in_rows(sample.times, spans)[:, 0] if rule.named else rule.default_sizes(counts)
    fits = (counts >= notes.MIN_VALUES) & (counts >= 2 * sizes) & (sizes >= rule.smallest)
    windows = np.flatnonzero(fits)
    if not len(windows):
        return
    estimate, scale = np.empty((2, len(spans)))
    estimate[windows], scale[windows] = statistic.window_moments(x, starts[windows], stops[windows])
    windows = windows[(scale[windows] > 1e-60) & (scale[windows] < 1e60)]
    while len(windows):
        size = int(sizes[windows].min())
        now = sizes[windows] == size
        group, windows = windows[now], windows[~now]
        blocks, firsts = _shared_blocks(statistic, x, starts[group], stops[group], size)
        totals = counts[group] - size + 1
        if not rule.named and np.isinf(blocks[1]).any():
            flats = np.r_[0, np.cumsum(np.isinf(blocks[1]))]
            double = must_double(
                flats[firsts + totals] - flats[firsts], totals, size, counts[group]
            )
            sizes[group[double]] *= 2
            windows = np.sort(np.r_[windows, group[double]])
            group, firsts, totals = group[~double], firsts[~double], totals[~double]
        if len(group):
            found = _uncertainty(blocks, firsts, totals, estimate[group], scale[group], rule)
            yield group, size, found


def _uncertainty(
    blocks: Floats, firsts: Ints, totals: Ints, estimate: Floats, scale: Floats, rule: BlockRule
) -> FromPivot:
    quiet = np.empty_like(totals)
    kernels.windows.count_above(blocks[1], firsts, totals, 1 / (QUIET_SHARE * scale), quiet)
    too_quiet = is_too_quiet(quiet, totals)
    fits = np.empty((3, len(firsts)))
    fits[0], fits[1], fits[2] = estimate, zero_tolerance(estimate, scale), np.inf
    uncertainty = FromPivot(estimate, scale, _FromSharedBlocks(blocks, firsts, totals, fits))
    if rule.named:
        uncertainty.cautions = notes.QUIET_BLOCKS * too_quiet
    else:
        fits[2, too_quiet] = 1 / (FLOOR_SHARE * scale[too_quiet])
    return uncertainty


def _shared_blocks(
    statistic: Statistic, x: Floats, starts: Ints, stops: Ints, size: int
) -> tuple[Floats, Ints]:
    """Estimates and inverse scales of the blocks in any window, and each window's first block."""
    ends = stops - size + 1
    fresh = np.maximum(starts, np.r_[0, ends[:-1]])  # blocks before this are the last window's
    added = ends - fresh
    skipped = fresh - (np.cumsum(added) - added)
    block_starts = np.arange(added.sum()) + np.repeat(skipped, added)
    blocks = statistic.window_moments(x, block_starts, block_starts + size)
    np.reciprocal(blocks[1], out=blocks[1])
    return blocks, starts - skipped


class _FromSharedBlocks(Reference):
    counts: Ints

    def __init__(self, blocks: Floats, firsts: Ints, totals: Ints, fits: Floats) -> None:
        self.windows, self.counts = (blocks, firsts, totals, fits), totals

    def quantile(self, p: float, fold: bool) -> Floats:
        out = np.empty(len(self.counts))
        kernels.windows.quantiles(*self.windows, rank(p, self.counts), fold, out)
        return out

    def tails(
        self, estimate: Floats, scale: Floats, value: float, fold: bool
    ) -> tuple[Floats, Floats]:
        at_most, at_least = np.empty((2, len(self.counts)), np.int64)
        kernels.windows.tails(*self.windows, scale, value, fold, at_most, at_least)
        return tail_shares(at_most, at_least, self.counts, fold)
