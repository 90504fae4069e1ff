"""Autocovariances, autocorrelations, the variance and the standard deviation."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ... import _kernels as kernels
from ... import _threads as threads
from ..._types import Floats, Ints
from ..batches import THREAD_WORK, rescale, take
from ..sample import Gaps
from .base import OfStretches, Statistic, split_starts
from .fit import Fit, Pivots, block_count, block_starts, studentize

Moments = tuple[Floats, Floats]
_LONG = 4096  # values, beyond which a batch holds too few series to fill the kernel's lanes


class Autocovariance(OfStretches):
    gaps: Gaps = "keep"
    accepts_nan = True
    is_root = False

    def __init__(self, lag: int, *, normalize: bool) -> None:
        self.lag = lag
        self.normalize = normalize
        self.name = "acf" if normalize else "acv"
        self.degree = 0 if normalize else 2
        self.is_exact = normalize and lag == 0
        if normalize:
            self.bounds = (-1.0, 1.0)
        elif lag == 0:
            self.bounds = (0.0, math.inf)

    def moments(self, x: Floats, starts: Ints, size: int) -> Floats:
        return self._at_lags(x, starts, [self.lag], [size])[:, 0]

    def fit_together(
        self, statistics: Sequence[Statistic], values: Floats, blocks: Sequence[tuple[int, int]]
    ) -> list[Fit]:
        working, unit = rescale(values)
        lags = [statistic.lag for statistic in statistics]
        wholes = self._wholes(working, lags)
        ready = self._blocks(working, lags, blocks)

        def pivots(index: int, rows: Ints, size: int, step: int) -> Pivots:
            if found := ready.pop((index, size, step), None):
                found = take(found[0], rows), take(found[1], rows)
            else:
                at_lag = Autocovariance(lags[index], normalize=self.normalize)
                found = at_lag.block_moments(take(working, rows), size, step)
            return studentize(*found, take(wholes[0, index], rows), take(wholes[1, index], rows))

        estimates, scales = wholes * unit**self.degree
        return [Fit(values, estimates[i], scales[i], partial(pivots, i)) for i in range(len(lags))]

    def _wholes(self, values: Floats, lags: list[int]) -> Floats:
        """The estimates and scales (2, lags, rows)."""
        x, length = values.ravel(), values.shape[1]
        starts, run = block_starts(values, length, 1), max(self.piece_values // values.size, 5)

        def work(first: int) -> Floats:
            some = lags[first : first + run]
            return self._at_lags(x, starts, some, [length] * len(some))

        return np.concatenate(threads.run_all(work, range(0, len(lags), run)), axis=1)

    def _blocks(
        self, values: Floats, lags: list[int], blocks: Sequence[tuple[int, int]]
    ) -> dict[tuple[int, int, int], Moments]:
        """The blocks' moments by (index of the lag, size, step). Lags with one step share them."""
        x, length = values.ravel(), values.shape[1]
        teams: dict[int, list[int]] = {}
        for index, (size, step) in enumerate(blocks):
            if size < length:
                teams.setdefault(step, []).append(index)
        pieces, cost = [], 0
        for step, team in teams.items():
            sizes = [blocks[index][0] for index in team]
            starts, each = block_starts(values, min(sizes), step), sum(sizes) + 2 * max(sizes)
            pieces += [(step, run) for run in split_starts(starts, 8 * self.piece_values // each)]
            cost += len(starts) * each

        def work(piece: tuple[int, Ints]) -> Floats:
            team = teams[piece[0]]
            return self._at_lags(x, piece[1], [lags[i] for i in team], [blocks[i][0] for i in team])

        parts, ready = threads.run_all(work, pieces, threaded=cost > THREAD_WORK), {}
        for step, team in teams.items():
            own = [part for part, piece in zip(parts, pieces, strict=True) if piece[0] == step]
            found = np.concatenate(own, axis=-1).reshape(2, len(team), len(values), -1)
            for index, estimates, scales in zip(team, *found, strict=True):
                count = block_count(length, *blocks[index])  # the others run past the row's end
                ready[index, *blocks[index]] = estimates[:, :count], scales[:, :count]
        return ready

    def _at_lags(self, x: Floats, starts: Ints, lags: list[int], sizes: list[int]) -> Floats:
        """The moments (2, lags, starts), for each lag of stretches of its own size."""
        if (excess := starts[-1] + max(sizes) - len(x)) > 0:
            x, starts = np.concatenate([x[starts[0] :], np.zeros(excess)]), starts - starts[0]
        found = np.empty((2, len(lags), len(starts)))
        form = self.normalize, self.is_root
        if _all_have_gaps(x, starts, min(sizes)):
            found.fill(np.nan)
        else:
            kernels.autocovariance.stretches(
                x, starts, np.array(lags), np.array(sizes), *form, *found
            )
        if not math.isfinite(found[1].sum()):
            for index, (lag, size) in enumerate(zip(lags, sizes, strict=True)):
                holed = np.flatnonzero(~np.isfinite(found[1, index]))
                found[:, index, holed] = self._one_by_one(x, starts[holed], lag, size)
        return found

    def _one_by_one(self, x: Floats, starts: Ints, lag: int, size: int) -> Floats:
        found = np.empty((2, len(starts)))
        kernels.autocovariance.with_gaps(x, starts, lag, size, self.normalize, self.is_root, *found)
        return found


def _all_have_gaps(x: Floats, starts: Ints, size: int) -> bool:
    if not math.isnan(x[starts[0] : starts[0] + size].sum()):
        return False
    gaps = np.r_[starts[0] + np.flatnonzero(np.isnan(x[starts[0] : starts[-1] + size])), len(x)]
    return bool((gaps[np.searchsorted(gaps, starts)] < starts + size).all())


class Variance(Autocovariance):
    gaps = "close"

    def __init__(self) -> None:
        super().__init__(0, normalize=False)
        self.name = "var"

    def block_moments(self, values: Floats, size: int, step: int) -> Moments:
        if size < values.shape[1] or size <= _LONG:
            return super().block_moments(values, size, step)
        found = self._one_by_one(values.ravel(), block_starts(values, size, 1), 0, size)
        return found[0, :, None], found[1, :, None]


class StandardDeviation(Variance):
    is_root = is_difference = True

    def __init__(self) -> None:
        super().__init__()
        self.name, self.degree = "std", 1
