"""A time axis as an even grid, on which a spectrum can be taken."""

import math

import numpy as np

from ..._types import Floats
from ..times import Times
from .periods import Period

_CELLS_A_VALUE = 4


class Grid:
    def __init__(self, times: Times) -> None:
        """`times` has one row."""
        self.kind = times.clock.kind
        self.is_timed = self.kind in ("dates", "durations")
        self._year = times.clock.year if self.kind == "dates" else math.nan
        time = (times.elapsed if self.is_timed else times.rows)[0].astype(np.float64)
        time -= time[0]
        self.step = _usual_step(np.diff(time)) if time[-1] > 0 else 1.0
        self.step *= max(math.ceil(time[-1] / self.step / (_CELLS_A_VALUE * len(time))), 1)
        self._cells = np.rint(time / self.step).astype(np.int64)
        self.length = int(self._cells[-1]) + 1

    def turns(self, period: Period) -> float:
        """How often the cycle repeats on the grid."""
        seconds = {"day": 86_400.0, "week": 604_800.0, "year": self._year}
        return self.length * self.step / seconds.get(period.reading, period.length)

    def period(self, cells: float) -> Period:
        return Period("elapsed" if self.is_timed else "rows", cells * self.step)

    def place(self, values: Floats) -> Floats:
        """The mean in each cell. Gaps are bridged, as zeros there would have their own rhythm."""
        if np.array_equal(self._cells, np.arange(len(self._cells))) and not np.isnan(values).any():
            return values
        placed = np.empty((len(values), self.length))
        for row, series in zip(placed, values, strict=True):
            present = ~np.isnan(series)
            counts = np.bincount(self._cells[present])
            filled = np.flatnonzero(counts)
            means = np.bincount(self._cells[present], series[present])[filled] / counts[filled]
            row[:] = np.interp(np.arange(self.length), filled, means)
            row[: filled[0]] = row[filled[-1] + 1 :] = means.mean()
        return placed


def _usual_step(steps: Floats) -> float:
    """The median, or the mean near it where steps vary as months do."""
    steps = np.sort(steps[steps > 0])
    median = steps[len(steps) // 2]
    near = steps[np.abs(steps / median - 1) < 0.15]
    return float(median if np.mean(near == median) > 0.9 else near.mean())
