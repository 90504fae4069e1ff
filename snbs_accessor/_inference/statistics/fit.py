"""An estimate and its scale for each row of a matrix, and the pivots of the rows' blocks."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ... import _threads as threads
from ..._types import Floats, Ints
from ..batches import BATCH_VALUES, take

BlockMoments = Callable[[Floats, int, int], tuple[Floats, Floats]]
"""(values, size, step) -> the estimate and scale of each block, both (rows, blocks)."""

QUIET_SHARE = 1 / 20  # a block is quiet if its scale is below this share of the whole's
FLOOR_SHARE = 1 / 4  # where many are, the default rule raises every block's scale to this share
ROUNDING = 1e-15, 1e-13  # as shares of an estimate and of its scale


@dataclass(slots=True)
class Pivots:
    values: Floats
    """(rows, blocks). NaN marks a block that has no estimate."""
    flat: Ints
    """Blocks in each row whose scale is zero."""
    counts: Ints
    """Blocks in each row that have a pivot."""
    quiet: Ints | None = None
    """Blocks in each row that are quiet, flat ones included; None if no row has any."""
    floored: Callable[[Ints], Floats] | None = None
    """rows -> their pivots with every scale raised to the floor. Given along with `quiet`."""

    def take(self, rows: Ints) -> "Pivots":
        taken = Pivots(take(self.values, rows), take(self.flat, rows), take(self.counts, rows))
        if self.quiet is not None and (floored := self.floored):
            taken.quiet, taken.floored = self.quiet[rows], lambda some: floored(rows[some])
        return taken


@dataclass(slots=True)
class Fit:
    values: Floats
    estimate: Floats
    scale: Floats
    pivots: Callable[[Ints, int, int], Pivots]
    """(rows, size, step) -> the pivots of those rows' blocks."""


def block_count(length: int, size: int, step: int) -> int:
    return (length - size) // step + 1


def block_starts(values: Floats, size: int, step: int) -> Ints:
    """Where the blocks of each row start, with the rows laid end to end."""
    starts = np.arange(0, values.shape[1] - size + 1, step)
    if len(values) == 1:
        return starts
    return (np.arange(0, values.size, values.shape[1])[:, None] + starts).ravel()


def zero_tolerance(estimate: Floats, scale: Floats) -> Floats:
    """How far rounding alone can put a flat block's estimate from the whole series'."""
    return ROUNDING[0] * np.abs(estimate) + ROUNDING[1] * scale


def studentize(estimates: Floats, scales: Floats, centre: Floats, scale: Floats) -> Pivots:
    """Pivots of blocks or resamples around their rows' `centre`."""
    deviations = estimates - centre[:, None]
    pivots = deviations / scales
    is_loud = scales.min(axis=1) > QUIET_SHARE * scale
    if np.count_nonzero(is_loud) == len(pivots) and not np.count_nonzero(pivots != pivots):
        none = np.zeros(len(pivots), np.int64)
        return Pivots(pivots, none, none + pivots.shape[1])

    flat = scales == 0
    is_zero = None
    if np.count_nonzero(flat):
        is_zero = flat & (np.abs(deviations) <= zero_tolerance(centre, scale)[:, None])
        pivots[is_zero] = 0.0
    found = Pivots(pivots, flat.sum(axis=1), (pivots == pivots).sum(axis=1))

    def floored(rows: Ints) -> Floats:
        raised = np.maximum(scales[rows], FLOOR_SHARE * scale[rows, None])
        kept = deviations[rows] if is_zero is None else np.where(is_zero, 0.0, deviations)[rows]
        return np.asarray(kept / raised)

    quiet = scales < QUIET_SHARE * scale[:, None]
    if np.count_nonzero(quiet):
        found.quiet, found.floored = quiet.sum(axis=1), floored
    return found


def fit_by_blocks(
    values: Floats, working: Floats, moments: BlockMoments, unit: Floats | float = 1.0
) -> Fit:
    """Fit with one formula for the whole row and its blocks.

    `moments` sees `working`, a transformed copy of `values`; `unit` converts its results back.
    """
    estimates, scales = moments(working, working.shape[1], 1)
    estimate, scale = estimates[:, 0], scales[:, 0]

    def pivots(rows: Ints, size: int, step: int) -> Pivots:
        return studentize(*moments(take(working, rows), size, step), estimate[rows], scale[rows])

    return Fit(values, estimate * unit, scale * unit, pivots)


def in_batches(
    moments: BlockMoments, *, piece_values: int = 16 * BATCH_VALUES, threaded: bool = True
) -> BlockMoments:
    """Cut the blocks of a costly `moments` into runs, for threads and the progress bar."""

    def by_piece(values: Floats, size: int, step: int) -> tuple[Floats, Floats]:
        blocks = block_count(values.shape[1], size, step)
        run = max(piece_values // (size * len(values)), 1)
        if run >= blocks:
            return moments(values, size, step)

        def work(first: int) -> tuple[Floats, Floats]:
            part = values[:, first * step : (first + run - 1) * step + size]
            return moments(np.ascontiguousarray(part), size, step)

        parts = threads.run_all(work, range(0, blocks, run), threaded=threaded)
        return np.hstack([part[0] for part in parts]), np.hstack([part[1] for part in parts])

    return by_piece


def empty_moments(values: Floats, size: int, step: int) -> tuple[Floats, Floats]:
    shape = len(values), block_count(values.shape[1], size, step)
    return np.empty(shape), np.empty(shape)
