"""The periodogram of series on an even grid, with each peak tested against the noise around it.

Frequencies count turns in the whole series, and need not be whole numbers.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._types import Floats, Ints
from ..times import Times, counts_years
from .periods import Period

FEWEST_TURNS = 1.9
_CELLS_PER_VALUE = 4  # at most, which bounds the memory for an axis that is mostly gaps
_NEIGHBOURS = 48  # frequencies from which the noise at a peak is estimated
_CANDIDATES = 4  # peaks tested in each series
_LEAST_RISE = np.log(10)  # of a candidate's log power above the mean of its neighbours
# Near a peak, the noise is taken to fall as one of these powers of the frequency.
_SLOPES = np.array([0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 3, 4])
_SLOPE_PRIOR = np.log([3, 2, 2, 2, 1, 1, 1, 1, 1, 0.5, 0.5])

_FUNDAMENTAL_LEVEL = 1e-3  # significance level for a slower wave of which a peak is a harmonic
_HIGHEST_HARMONIC = 48  # that a peak may be
_REFINING_HARMONICS = np.arange(1, 9)


class EvenGrid:
    """A time axis as equal cells, on which a Fourier transform can be taken."""

    def __init__(self, times: Times) -> None:
        """`times` has one row."""
        clock = times.clock
        # Years with a row each, or nearly, have no calendar cycles, and are counted in rows.
        has_months = counts_years(clock) and np.ptp(times.elapsed) < times.elapsed.size / 2
        self.has_dates = clock.kind == "dates" or has_months
        self.is_timed = self.has_dates or clock.kind == "durations"
        self._year = clock.year
        time = (times.seconds if self.is_timed else times.rows)[0].astype(np.float64)
        time -= time[0]
        self.step = _usual_step(np.diff(time)) if time[-1] > 0 else 1.0
        self.step *= max(math.ceil(time[-1] / self.step / (_CELLS_PER_VALUE * len(time))), 1)
        self._cells = np.rint(time / self.step).astype(np.int64)
        self.length = int(self._cells[-1]) + 1

    def turns(self, period: Period) -> float:
        """How often the cycle repeats on the grid."""
        seconds = {"day": 86_400.0, "week": 604_800.0, "month": self._year / 12, "year": self._year}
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


@dataclass(slots=True)
class Waves:
    turns: Floats
    power: Floats
    noise: Floats
    pvalue: Floats
    """For a frequency that was chosen beforehand."""


class Spectrum:
    def __init__(self, values: Floats) -> None:
        self.length = n = values.shape[1]
        time = np.arange(n) - (n - 1) / 2
        slopes = (values * time).sum(axis=1, keepdims=True) / (time**2).sum()
        transform = np.fft.rfft(values - slopes * time, axis=1)
        # With time counted from the middle, cosines are real and sines and lines imaginary.
        transform *= np.exp(1j * np.pi * (n - 1) / n * np.arange(transform.shape[1]))
        self.real, self.imag = transform.real, transform.imag

    def test(self, rows: Ints, turns: Floats) -> Waves:
        """An F test of one wave in each of `rows`, averaged over the slopes the noise may have."""
        bins, power, rest = self._fit(rows, turns)
        turns_ = turns[:, None]
        # Left out: the wave's own bin, and those of its harmonics.
        is_noise = np.abs(bins - turns_ * np.maximum(np.rint(bins / turns_), 1)) > 0.6
        is_noise |= (turns_ < 3) & (bins > 4.5 * turns_)
        rest = rest / (1 - 0.61 / bins**2) * is_noise  # detrending removed this share
        count = is_noise.sum(axis=1, keepdims=True)
        # Alternating noise peaks at the highest frequency, as persistent noise does at 0.
        pole = np.where(turns_ > self.length / 4, 0.55 * self.length, 0.0)
        ratio = np.log((bins - pole) / (turns_ - pole))
        totals = np.stack([(rest * np.exp(s * ratio)).sum(axis=1) for s in _SLOPES], axis=1)
        totals += 1e-20 * self.length**2
        fitness = _SLOPES * (ratio * is_noise).sum(axis=1, keepdims=True) - count * np.log(totals)
        fitness += _SLOPE_PRIOR
        weights = np.exp(fitness - fitness.max(axis=1, keepdims=True))
        weights /= weights.sum(axis=1, keepdims=True)
        pvalue = (weights * (1 + power[:, None] / totals) ** -count).sum(axis=1)
        return Waves(turns, power, (weights * totals / count).sum(axis=1), pvalue)

    def power(self, rows: Ints, turns: Floats) -> Floats:
        """The power of each row's wave at each of its `turns` (rows, tried)."""
        repeated = np.repeat(rows, turns.shape[1])
        return self._fit(repeated, turns.ravel(), 16)[1].reshape(turns.shape)

    def candidates(self) -> tuple[Ints, Floats]:
        """The rows and frequencies of the peaks that rise most above their surroundings."""
        from scipy import ndimage

        height = np.log(self.real[:, 1:] ** 2 + self.imag[:, 1:] ** 2 + 1e-20 * self.length)
        rise = height - ndimage.uniform_filter1d(height, 25, axis=1)
        rise[height < ndimage.maximum_filter1d(height, 3, axis=1)] = 0.0
        rise[:, 0] = 0.0
        height[rise < _LEAST_RISE] = -np.inf
        tallest = height.argmax(axis=1)
        rise[np.arange(len(rise)), tallest] *= 100
        count = min(_CANDIDATES, rise.shape[1])
        peaks = np.argpartition(-rise, count - 1, axis=1)[:, :count]
        rows, ranks = np.nonzero(np.isfinite(np.take_along_axis(height, peaks, axis=1)))
        turns: Floats = peaks[rows, ranks].astype(np.float64) + 1
        for reach in (0.3, 0.1):
            turns = self._climb(rows, turns, reach)
        return rows.astype(np.int64), turns

    def harmonic_order(self, row: int, turns: float, known: list[float]) -> int:
        """Which harmonic the peak is of the slowest clear wave that is not `known`."""
        slower = turns / np.arange(1, min(turns / FEWEST_TURNS, _HIGHEST_HARMONIC) + 1e-9)
        pvalue = self.test(np.full(len(slower), row), slower).pvalue
        is_clear = pvalue < _FUNDAMENTAL_LEVEL / len(slower)
        for old in known:
            is_clear &= np.abs(slower - old) > 1
        return int(np.flatnonzero(is_clear).max(initial=0)) + 1

    def refine(self, row: int, turns: float, tolerance: float) -> float:
        """The frequency within `tolerance` that best fits the harmonics too."""
        harmonics = _REFINING_HARMONICS[_REFINING_HARMONICS * turns <= self.length / 2 + 0.5]
        rows = np.full(len(harmonics), row)
        waves = self.test(rows, harmonics * turns)
        used = (harmonics == 1) | (waves.pvalue < 0.01)
        for reach in (tolerance, tolerance / 8):
            tried: Floats = turns + reach * np.linspace(-1, 1, 17)
            power = self.power(rows[used], np.outer(harmonics[used], tried))
            turns = float(tried[(power / waves.noise[used, None]).sum(axis=0).argmax()])
        return turns if turns < self.length / 2 - 0.75 else self.length / 2

    def _climb(self, rows: Ints, turns: Floats, reach: float) -> Floats:
        """Move to the top of a parabola through the log power."""
        tried = turns[:, None] + reach * np.array([-1, 0, 1])
        left, middle, right = np.log(self.power(rows, tried) + 1e-300).T
        move = reach / 2 * (right - left) / np.maximum(2 * middle - left - right, 1e-9)
        return np.asarray((turns + move.clip(-0.5, 0.5)).clip(FEWEST_TURNS, self.length / 2))

    def _fit(
        self, rows: Ints, turns: Floats, reach: int = _NEIGHBOURS
    ) -> tuple[Ints, Floats, Floats]:
        """Fit a wave and a line to the nearest bins. Give these, its power, and what is left."""
        n, last = self.length, self.real.shape[1] - 1
        reach = min(reach, last)
        first = (np.rint(turns).astype(np.int64) - reach // 2).clip(1, last + 1 - reach)
        bins = first[:, None] + np.arange(reach)
        below, above = _dirichlet(turns[:, None] - bins, n), _dirichlet(turns[:, None] + bins, n)
        line = (1 - 2 * (bins % 2)) / np.sin(np.pi / n * bins)
        real, imag = self.real[rows[:, None], bins], self.imag[rows[:, None], bins]
        imag = imag - _projection(imag, line)
        sine = below - above
        even, odd = (
            _projection(real, below + above),
            _projection(imag, sine - _projection(sine, line)),
        )
        return bins, (even**2 + odd**2).sum(axis=1), (real - even) ** 2 + (imag - odd) ** 2


def _dirichlet(offset: Floats, n: int) -> Floats:
    """The transform, over n, of a wave this many bins away."""
    offset = offset + 1e-7  # steps past 0 / 0
    return np.asarray(np.sin(np.pi * offset) / (n * np.sin(np.pi / n * offset)))


def _projection(values: Floats, shape: Floats) -> Floats:
    size = (shape**2).sum(axis=1, keepdims=True) + 1e-8
    return np.asarray((values * shape).sum(axis=1, keepdims=True) / size * shape)
