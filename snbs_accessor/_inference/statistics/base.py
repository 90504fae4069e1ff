"""What a statistic must provide, and the base of those that are computed afresh for each block."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from ... import _threads as threads
from ..._types import Floats, Ints
from ..batches import BATCH_VALUES, equal_runs, rescale
from ..sample import Gaps
from .fit import Fit, block_starts, fit_by_blocks


class Statistic(ABC):
    name: str
    """What methods list to say they support it."""
    lag = 0
    bounds = (-math.inf, math.inf)
    degree: int | None = 1
    """The power of the data's units that it carries; None if unknown."""
    is_difference = False
    """Whether it is a distance between values, as the standard deviation is."""
    gaps: Gaps = "close"
    """What the engine does with missing values first."""
    accepts_nan = False
    """Whether `fit` accepts the NaN that then remain."""
    is_exact = False
    """Whether it is known without error, as the correlation at lag 0 is."""
    is_thread_safe = True
    has_cheap_blocks = False
    """Whether a block costs O(1), as opposed to O(its size)."""
    shares_blocks = False
    """Whether it has `window_moments`, so that overlapping windows can share their blocks."""
    cost_per_value = 1.0
    """Rough nanoseconds for each value of a fit or block, to refuse hopeless work early."""
    longest: float = math.inf
    """The most values that one series may have."""
    too_long = ""
    """Why, and the way out, with {length} for the values that it was given."""

    @property
    def label(self) -> str:
        return self.name

    @property
    def description(self) -> str:
        """How messages name it."""
        return repr(self.label)

    @abstractmethod
    def fit(self, values: Floats) -> Fit:
        """The estimate and recursive scale of each row."""

    def fit_together(
        self, statistics: Sequence["Statistic"], values: Floats, blocks: Sequence[tuple[int, int]]
    ) -> list[Fit]:
        """`fit` for statistics that differ from this one in their lag, which can share passes.

        `blocks` holds the size and step whose pivots each will be asked for first, or is empty.
        """
        return [statistic.fit(values) for statistic in statistics]

    def window_moments(self, x: Floats, starts: Ints, stops: Ints) -> Floats:
        """The estimates and scales (2, windows) of windows over one series, in ascending order."""
        raise NotImplementedError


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
