"""Statistics that are computed afresh for each stretch of values: a series, a window or a block."""

from abc import abstractmethod

import numpy as np

from ... import _threads as threads
from ..._types import Floats, Ints
from ..fit import BATCH_VALUES, Fit, block_starts, fit_by_blocks, rescale
from ..spans import equal_runs
from .base import Statistic


class OfStretches(Statistic):
    shares_blocks = True
    degree: int
    piece_values = 8 * BATCH_VALUES
    """How many values of stretches to take at a time."""

    @abstractmethod
    def moments(self, x: Floats, starts: Ints, size: int) -> Floats:
        """The estimates and scales (2, starts) of `size` values from each ascending start."""

    def fit(self, values: Floats) -> Fit:
        working, unit = rescale(values)
        return fit_by_blocks(values, working, self.block_moments, unit**self.degree)

    def block_moments(self, values: Floats, size: int, step: int) -> tuple[Floats, Floats]:
        found = self._in_runs(values.ravel(), block_starts(values, size, step), size)
        return found[0].reshape(len(values), -1), found[1].reshape(len(values), -1)

    def window_moments(self, x: Floats, starts: Ints, stops: Ints) -> Floats:
        lengths = stops - starts
        if not np.count_nonzero(lengths != lengths[0]):
            return self._in_runs(x, starts, int(lengths[0]))
        found = np.empty((2, len(starts)))
        for run in equal_runs(lengths[:, None]):
            found[:, run] = self._in_runs(x, starts[run], int(lengths[run[0]]))
        return found

    def _in_runs(self, x: Floats, starts: Ints, size: int) -> Floats:
        runs = split_starts(starts, self.piece_values // size)
        if len(runs) == 1:
            return self.moments(x, starts, size)
        return np.hstack(threads.run_all(lambda run: self.moments(x, run, size), runs))


def cut_out(x: Floats, starts: Ints, size: int) -> Floats:
    """A copy of each stretch. On a short series, sliding_window_view costs more than the copies."""
    return np.ndarray((len(x) - size + 1, size), x.dtype, x, strides=x.strides * 2)[starts]


def split_starts(starts: Ints, most: int) -> list[Ints]:
    """Cut costly work into runs of about `most` starts, for threads and the progress bar."""
    run = max(most - most % 8, 8) if most >= 4 else max(most, 1)  # whole sets of lanes
    return [starts[first : first + run] for first in range(0, len(starts), run)]
