"""The pivots of a fit's blocks, at the default size, a given one, or the steadiest of several."""

import math
from collections.abc import Iterator

import numpy as np

from ... import _kernels as kernels
from ..._types import Bools, Floats, Ints
from .. import notes
from ..batches import take
from ..statistics.fit import Fit, Pivots
from .block_size import BlockRule

FLOOR = 0.25
"""In a test for an effect, no block's scale counts for less than this share of the series'."""


def must_double(flat: Ints, blocks: Ints, size: int, counts: Ints) -> Bools:
    """Whether the default rule doubles the size: over 1% of blocks are flat, and there is room."""
    return (100 * flat > blocks) & (4 * size <= counts)


def is_too_quiet(quiet: Ints, blocks: Ints) -> Bools:
    """Whether over 1% of blocks are quiet. Their pivots are then too large to be of use."""
    return 100 * quiet > blocks


def floor_or_note_quiet(pivots: Pivots, rule: BlockRule) -> Ints | None:
    """Under the default rule, floor the scales of rows that are too quiet. Else note those rows."""
    if pivots.quiet is None or pivots.floored is None:
        return None
    too_quiet = is_too_quiet(pivots.quiet, pivots.counts)
    if rule.size is not None:
        return notes.QUIET_BLOCKS * too_quiet
    if len(rows := np.flatnonzero(too_quiet)):
        pivots.values[rows] = pivots.floored(rows)
    return None


def sample_blocks(
    fit: Fit, rows: Ints, counts: Ints, rule: BlockRule
) -> Iterator[tuple[Ints, int, Pivots]]:
    """Yield groups of `rows` with their block size and pivots. Rows no size fits are left out.

    `counts` holds the number of values in every row of the fit.
    """
    if rule.size is None:
        return _by_default_rule(fit, rows, counts, rule)
    return _by_candidates(fit, rows, rule)


def sorted_pivots(fit: Fit, rows: Ints, size: int, rule: BlockRule) -> Pivots:
    pivots = fit.pivots(rows, size, rule.step_for(size))
    pivots.values.sort(axis=1)
    return pivots


def floored_pivots(series: Floats, floors: Floats, size: int, sloped: bool = False) -> Floats:
    """The pivots of the blocks' means, or of their slopes, for series that sum to zero."""
    pivots = np.empty((len(series), series.shape[1] - size + 1))
    kernels.pivots.floored(series, floors, size, sloped, pivots)
    return pivots


def ks_distances(first: Pivots, second: Pivots) -> Floats:
    """Row by row, between sorted pivots."""
    distances = np.empty(len(first.values))
    kernels.pivots.ks_distances(first.values, second.values, distances)
    return distances


def _by_default_rule(
    fit: Fit, rows: Ints, counts: Ints, rule: BlockRule
) -> Iterator[tuple[Ints, int, Pivots]]:
    present = take(counts, rows)
    if len(rows) > 1 and np.count_nonzero(present != present[0]):
        sizes = rule.default_sizes(present)
        pending = [(rows[sizes == size], size) for size in set(sizes.tolist())]
    else:
        pending = [(rows, math.isqrt(present[0]) + rule.lag)]
    while pending:
        group, size = pending.pop()
        if size >= fit.values.shape[1]:
            continue
        pivots = fit.pivots(group, size, rule.step_for(size))
        if np.count_nonzero(pivots.flat):
            double = must_double(pivots.flat, pivots.counts, size, counts[group])
            if double.any():
                pending.append((group[double], 2 * size))
                group, pivots = group[~double], pivots.take(np.flatnonzero(~double))
        if len(group):
            yield group, size, pivots


def _by_candidates(fit: Fit, rows: Ints, rule: BlockRule) -> Iterator[tuple[Ints, int, Pivots]]:
    sizes = rule.candidates(fit.values.shape[1])
    if not sizes:
        return
    chosen = np.zeros(len(rows), np.int64)
    if len(sizes) > 2:
        # Only two sets of pivots are held at a time; the winner's are computed again.
        closest = np.full(len(rows), np.inf)
        pivots = sorted_pivots(fit, rows, sizes[0], rule)
        for index, size in enumerate(sizes[1:]):
            before, pivots = pivots, sorted_pivots(fit, rows, size, rule)
            distances = ks_distances(before, pivots)
            closer = distances < closest
            chosen[closer], closest[closer] = index, distances[closer]
    for index in set(chosen.tolist()):
        group, size = rows[chosen == index], sizes[index]
        yield group, size, fit.pivots(group, size, rule.step_for(size))
