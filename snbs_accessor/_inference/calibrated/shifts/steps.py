"""Generalized least squares for steps, at the cost of three transforms however many they are.

A step at row s is 0 before s and 1 from s on. Its cosine j is proportional to sin(pi j s / n),
so the weighted product of any two steps is read from one table, at s - t and at s + t.
"""

import math
from functools import cached_property

import numpy as np

from ...._types import Bools, Floats, Ints
from ..noise import band_edges, deviance_and_spectrum
from .taming import tamed

_NUDGES = np.arange(-32, 33)  # the rows by which a step may move in one refit
_STRETCHED_FROM = 4096  # rows
_FEWEST_NEARBY = 25  # rows on each side, from which a step's volatility is taken
_DOUBT = 7  # rows: beside a stretch this short, whose spread is hardly known, a variance doubles
_BESIDE = np.arange(-3, 2)  # the changes at a step and within two rows of it


class Record:
    """A tamed series, with what all fits to it share.

    A long one repeats 2% of its rows at most, to reach a length that transforms quickly.
    """

    def __init__(
        self, values: Floats, min_length: int, positions: Floats | None, ties: Bools | None = None
    ) -> None:
        from scipy import fft

        self.min_length, self.positions = min_length, positions
        self.series, squares = tamed(values, min_length, ties)
        self.count = count = len(values)
        self.length = length = count if count < _STRETCHED_FROM else fft.next_fast_len(count)
        self.sources = np.arange(length) * count // length
        self.stretched = self.series[self.sources]
        self.places = -(-np.arange(count + 1) * length // count)  # the inverse of `sources`
        self.band_sizes = np.diff(band_edges(length))
        self.cosecants = 1 / np.sin(np.arange(1, length) * (np.pi / 2 / length))
        self.summed_squares = np.concatenate([[0.0, 0.0], np.cumsum(squares)])
        self.spacings = None
        if positions is not None:
            spacings = np.diff(positions)
            self.spacings = spacings / np.median(spacings[spacings > 0])

    def volatility(self, rows: Ints, variances: Floats) -> Floats:
        """The mean squared change around each step, over the record's, and at least 1.

        It is raised beside a short stretch.
        """
        sums = self.summed_squares
        usual = sums[-1] / self.count
        # In white noise, a size with this variance rests on so many rows on each side.
        reach = np.maximum(usual / variances, _FEWEST_NEARBY).astype(np.int64)
        lengths = np.diff(bounded(rows, self.count))
        before = np.maximum(np.minimum(lengths[:-1], reach) - 1, 1)
        after = np.maximum(np.minimum(lengths[1:], reach) - 1, 1)
        left = (sums[rows] - sums[rows - before]) / before
        right = (sums[np.minimum(rows + 1 + after, self.count)] - sums[rows + 1]) / after
        nearby = (left * after + right * before) / (before + after)
        doubt = 1 + (_DOUBT / np.minimum(lengths[:-1], lengths[1:])) ** 2
        return np.asarray(np.maximum(nearby / usual, 1) * doubt)


class Steps:
    """Steps of given rows and sizes, and the noise that they leave."""

    def __init__(self, record: Record, rows: Ints, sizes: Floats) -> None:
        from scipy import fft

        self.record, self.rows, self.sizes = record, rows, sizes
        lengths = np.diff(record.places[bounded(rows, record.count)])
        levels = np.concatenate([[0.0], np.cumsum(sizes)])
        self.residuals = record.stretched - np.repeat(levels, lengths)
        self.cosines = fft.dct(self.residuals, norm="ortho")
        self.deviance, self.spectrum = deviance_and_spectrum(self.cosines)

    def refitted(self) -> tuple[Ints, Floats, Floats]:
        """Under this noise: the best rows nearby, their sizes, and the sizes' covariance."""
        rows, least = self.rows, self.record.min_length
        halfway = (rows[:-1] + rows[1:] - least) // 2
        first = np.concatenate([[least], halfway + least])
        last = np.concatenate([halfway, [self.record.count - least]])
        near = np.clip(rows[:, None] + _NUDGES, first[:, None], last[:, None])
        gains = self.gain_of_move(rows[:, None], self.sizes[:, None], near)
        moved = near[np.arange(len(rows)), gains.argmax(axis=1)]
        gram = self._overlap(moved[:, None], moved)
        covariance = np.asarray(np.linalg.inv(gram), dtype=np.float64)
        pull = self._pull(moved) + (self._overlap(moved[:, None], rows) - gram) @ self.sizes
        return moved, self.sizes + covariance @ pull, covariance

    def gain_of_move(self, rows: Ints, sizes: Floats, to: Ints) -> Floats:
        """The fall in the weighted sum of squares, were one step to move and keep its size."""
        distance = self._overlap(to, to) - 2 * self._overlap(rows, to) + self._overlap(rows, rows)
        return np.asarray(2 * sizes * (self._pull(to) - self._pull(rows)) - sizes**2 * distance)

    def inflation(self, rows: Ints, variances: Floats) -> Floats:
        """The factor on each size's variance, for local volatility and for drift during a gap."""
        factors = self.record.volatility(rows, variances)
        if (spacings := self.record.spacings) is not None:
            gaps = spacings[np.clip(rows[:, None] + _BESIDE, 0, len(spacings) - 1)].max(axis=1)
            lags = np.rint(np.clip(gaps, 1, self.record.length // 2)).astype(np.int64)
            for lag in np.unique(lags[lags > 1]).tolist():
                drift = max(self._variogram(lag) - self._variogram(1), 0)
                factors[lags == lag] += drift / variances[lags == lag]
        return factors

    def deviance_with_trend(self) -> float:
        """With the better of a line and a parabola fitted to the residuals, at Schwarz's price."""
        from scipy import fft

        record = self.record
        times = record.sources if record.positions is None else record.positions[record.sources]
        line = (times - times[0]) / (times[-1] - times[0]) - 0.5
        curves = fft.dct(np.array([line, line**2]), norm="ortho")
        weights = curves[:, 1:] * self._precision
        gram, scores = weights @ curves[:, 1:].T, weights @ self.cosines[1:]
        deviances = []
        for terms in 1, 2:
            fit = np.linalg.lstsq(gram[:terms, :terms], scores[:terms], rcond=None)[0]
            deviance, _ = deviance_and_spectrum(self.cosines - fit @ curves[:terms])
            deviances.append(deviance + terms * math.log(record.count))
        return min(deviances)

    def _variogram(self, lag: int) -> float:
        return float(np.mean((self.residuals[lag:] - self.residuals[:-lag]) ** 2))

    def _pull(self, rows: Ints) -> Floats:
        """The weighted product of a step at each row with the residuals."""
        return self._pulls[self.record.places[rows]]

    def _overlap(self, rows: Ints, others: Ints) -> Floats:
        """The weighted product of steps at `rows` with steps at `others`."""
        s, t, length = self.record.places[rows], self.record.places[others], self.record.length
        table = self._overlaps
        return np.asarray(table[np.abs(s - t)] - table[length - np.abs(length - s - t)])

    @cached_property
    def _precision(self) -> Floats:
        return np.repeat(1 / self.spectrum, self.record.band_sizes)

    @cached_property
    def _pulls(self) -> Floats:
        from scipy import fft

        weighted = np.concatenate([[0.0], self._precision * self.cosines[1:]])
        return np.concatenate(
            [[0.0], -np.cumsum(fft.idct(weighted, norm="ortho", overwrite_x=True))]
        )

    @cached_property
    def _overlaps(self) -> Floats:
        from scipy import fft

        # The table's differences are a sine transform, half as long as its own cosine transform.
        weighted = np.append(self._precision * self.record.cosecants, 0.0)
        falls = fft.dst(weighted, type=3, overwrite_x=True)
        return np.concatenate([[0.0], np.cumsum(falls) / (-4 * self.record.length)])


def bounded(rows: Ints, count: int) -> Ints:
    """The edges of the stretches that steps at `rows` make."""
    return np.concatenate([[0], rows, [count]]).astype(np.int64)


def stretch_means(values: Floats, rows: Ints) -> Floats:
    """Along the last axis."""
    edges = bounded(rows, values.shape[-1])
    return np.asarray(np.add.reduceat(values, edges[:-1], axis=-1) / np.diff(edges))


def staircase(levels: Floats, rows: Ints, count: int) -> Floats:
    """Each stretch's level, at each of its rows."""
    return np.repeat(levels, np.diff(bounded(rows, count)))
