"""Generalized least squares for steps, at the cost of three transforms however many they are.

A step at row s is 0 before s and 1 from s on. Its cosine j is proportional to sin(pi j s / n),
so the weighted product of any two steps is read from one table, at s - t and at s + t.

Arrays have a first axis of series. Each series gets the same bits alone and in any batch.
"""

import math
from functools import cached_property

import numpy as np

from ...._types import Bools, Floats, Ints
from ...batches import take
from ..noise import band_edges, deviance_and_spectrum, row_by_row
from .stabilizing import USUAL_MIN_LENGTH, stabilize

_NUDGES = np.arange(-32, 33)  # the rows by which a step may move in one refit
_STRETCHED_FROM = 4096  # rows
_FEWEST_NEARBY = 25  # rows on each side, from which a step's volatility is taken
_BESIDE = np.arange(-3, 2)  # the changes at a step and within two rows of it


class StabilizedSeries:
    """Stabilized series with the same times, and what all fits to them share.

    Long ones repeat 2% of their rows at most, to reach a length that transforms quickly.
    """

    def __init__(
        self, values: Floats, min_length: int, positions: Floats | None, ties: Bools | None = None
    ) -> None:
        from scipy import fft

        self.min_length, self.positions = min_length, positions
        self.brief = min(min_length, USUAL_MIN_LENGTH)
        """Beside a stretch of so few rows, whose spread is hardly known, a variance doubles."""
        self.series, squares = stabilize(values, min_length, ties)
        self.count = count = values.shape[1]
        self.length = length = count if count < _STRETCHED_FROM else fft.next_fast_len(count)
        self.sources = np.arange(length) * count // length
        self.stretched = self.series.take(self.sources, axis=1)
        self.places = -(-np.arange(count + 1) * length // count)  # the inverse of `sources`
        self.band_sizes = np.diff(band_edges(length))
        self.cosecants = 1 / np.sin(np.arange(1, length) * (np.pi / 2 / length))
        self.summed_squares = _after_zeros(np.cumsum(squares, axis=1), 2)
        self.spacings = None
        if positions is not None:
            spacings = np.diff(positions)
            self.spacings = spacings / np.median(spacings[spacings > 0])

    def rough_sizes(self, members: Ints, rows: Ints) -> Floats:
        """The differences between the stretches' means, for the series numbered `members`."""
        starts = bounded(rows, self.count)[:, :-1] + self.count * np.arange(len(rows))[:, None]
        means = stretch_means(take(self.series, members).ravel(), starts.ravel()[1:])
        return np.diff(means.reshape(starts.shape))

    def volatility(self, members: Ints, rows: Ints, variances: Floats) -> Floats:
        """The mean squared change around each step, over the record's, and at least 1.

        It is raised beside a short stretch.
        """
        sums, own = self.summed_squares, members[:, None]
        usual = sums[own, -1] / self.count
        # In white noise, a size with this variance rests on so many rows on each side.
        reach = np.maximum(usual / variances, _FEWEST_NEARBY).astype(np.int64)
        lengths = np.diff(bounded(rows, self.count))
        before = np.maximum(np.minimum(lengths[:, :-1], reach) - 1, 1)
        after = np.maximum(np.minimum(lengths[:, 1:], reach) - 1, 1)
        left = (sums[own, rows] - sums[own, rows - before]) / before
        right = (sums[own, np.minimum(rows + 1 + after, self.count)] - sums[own, rows + 1]) / after
        nearby = (left * after + right * before) / (before + after)
        if_short = 1 + (self.brief / np.minimum(lengths[:, :-1], lengths[:, 1:])) ** 2
        return np.asarray(np.maximum(nearby / usual, 1) * if_short)


class Steps:
    """Equally many steps in each of the record's `members`, and the noise that they leave."""

    def __init__(self, record: StabilizedSeries, members: Ints, rows: Ints, sizes: Floats) -> None:
        from scipy import fft

        self.record, self.members, self.rows, self.sizes = record, members, rows, sizes
        lengths = np.diff(record.places[bounded(rows, record.count)])
        levels = _after_zeros(np.cumsum(sizes, axis=1)).repeat(lengths.ravel())
        self.residuals = take(record.stretched, members) - levels.reshape(len(members), -1)
        self.cosines = fft.dct(self.residuals, norm="ortho")
        self.deviance, self.spectrum = deviance_and_spectrum(self.cosines)

    def best_rows(self) -> Ints:
        """Under this noise, nearby."""
        rows, least = self.rows[:, :, None], self.record.min_length
        first, last = np.full_like(rows, least), np.full_like(rows, self.record.count - least)
        last[:, :-1] = (rows[:, :-1] + rows[:, 1:] - least) // 2
        first[:, 1:] += last[:, :-1]
        near = np.minimum(np.maximum(rows + _NUDGES, first), last)
        best = self.gain_of_move(rows, self.sizes[:, :, None], near).argmax(axis=2, keepdims=True)
        return np.take_along_axis(near, best, axis=2)[:, :, 0]

    def refitted(self, rows: Ints) -> tuple[Floats, Floats]:
        """Under this noise: the steps' sizes were they at `rows`, and the sizes' covariance."""
        gram = self._gram(rows[:, None], rows[:, :, None])
        covariance = np.asarray(np.linalg.inv(gram), dtype=np.float64)
        moves = self._gram(rows[:, None], self.rows[:, :, None]) - gram
        score = self._score(rows) + row_by_row(self.sizes, moves)
        return self.sizes + row_by_row(score, covariance), covariance

    def gain_of_move(self, rows: Ints, sizes: Floats, to: Ints) -> Floats:
        """The fall in the weighted sum of squares, were one step to move and keep its size."""
        distance = self._gram(to, to) - 2 * self._gram(rows, to) + self._gram(rows, rows)
        return np.asarray(2 * sizes * (self._score(to) - self._score(rows)) - sizes**2 * distance)

    def inflation(self, rows: Ints, covariance: Floats) -> tuple[Floats, Floats]:
        """The factor on each size's variance, and the part of it that is for drift during a gap.

        The rest is for local volatility.
        """
        variances = covariance.diagonal(axis1=1, axis2=2)
        volatility = self.record.volatility(self.members, rows, variances)
        factors = volatility.copy()
        if (spacings := self.record.spacings) is not None:
            gaps = spacings[np.clip(rows[:, :, None] + _BESIDE, 0, len(spacings) - 1)].max(axis=2)
            lags = np.rint(np.clip(gaps, 1, self.record.length // 2)).astype(np.int64)
            for lag in np.unique(lags[lags > 1]).tolist():
                drift = np.maximum(self._variogram(lag) - self._variogram(1), 0)
                factors += (lags == lag) * drift / variances
        return factors, factors / volatility

    def deviance_with_trend(self) -> Floats:
        """With the better of a line and a parabola fitted to the residuals, at Schwarz's price."""
        from scipy import fft

        record = self.record
        times = record.sources if record.positions is None else record.positions[record.sources]
        line = (times - times[0]) / (times[-1] - times[0]) - 0.5
        curves = fft.dct(np.array([line, line**2]), norm="ortho")
        weights = curves[:, 1:] * self._precision[:, None]
        gram, scores = weights @ curves[:, 1:].T, weights @ self.cosines[:, 1:, None]
        deviances = []
        for terms in 1, 2:
            fit = np.linalg.pinv(gram[:, :terms, :terms]) @ scores[:, :terms]
            left = self.cosines - row_by_row(fit[:, :, 0], curves[:terms])
            deviances.append(deviance_and_spectrum(left)[0] + terms * math.log(record.count))
        return np.asarray(np.minimum(*deviances))

    def _variogram(self, lag: int) -> Floats:
        moves = self.residuals[:, lag:] - self.residuals[:, :-lag]
        return np.asarray(np.mean(moves**2, axis=1, keepdims=True))

    def _score(self, rows: Ints) -> Floats:
        """The weighted product of a step at each row with the residuals."""
        return _look_up(self._scores, self.record.places[rows])

    def _gram(self, rows: Ints, others: Ints) -> Floats:
        """The weighted product of steps at `rows` with steps at `others`."""
        s, t, length = self.record.places[rows], self.record.places[others], self.record.length
        table, mirrored = self._gram_table, length - np.abs(length - s - t)
        return _look_up(table, np.abs(s - t)) - _look_up(table, mirrored)

    @cached_property
    def _precision(self) -> Floats:
        return np.repeat(1 / self.spectrum, self.record.band_sizes, axis=1)

    @cached_property
    def _scores(self) -> Floats:
        from scipy import fft

        weighted = _after_zeros(self._precision * self.cosines[:, 1:])
        return _after_zeros(-np.cumsum(fft.idct(weighted, norm="ortho", overwrite_x=True), axis=1))

    @cached_property
    def _gram_table(self) -> Floats:
        from scipy import fft

        # The table's differences are a sine transform, half as long as its own cosine transform.
        length = self.record.length
        falls = fft.dst(self._precision * self.record.cosecants, 3, length, overwrite_x=True)
        return _after_zeros(np.cumsum(falls, axis=1) / (-4 * length))


def _look_up(tables: Floats, places: Ints) -> Floats:
    """Each series' entries in its own table."""
    if len(tables) > 1:
        starts = np.arange(0, tables.size, tables.shape[1])
        places = places + starts.reshape(-1, *[1] * (places.ndim - 1))
    return tables.take(places)


def _after_zeros(values: Floats, zeros: int = 1) -> Floats:
    return np.concatenate([np.zeros((len(values), zeros)), values], axis=1)


def bounded(rows: Ints, count: int) -> Ints:
    """The edges of the stretches that steps at `rows` make, along the last axis."""
    edges = np.empty((*rows.shape[:-1], rows.shape[-1] + 2), np.int64)
    edges[..., 0], edges[..., 1:-1], edges[..., -1] = 0, rows, count
    return edges


def stretch_means(values: Floats, rows: Ints) -> Floats:
    """Along the last axis."""
    edges = bounded(rows, values.shape[-1])
    return np.asarray(np.add.reduceat(values, edges[:-1], axis=-1) / np.diff(edges))


def staircase(levels: Floats, rows: Ints, count: int) -> Floats:
    """Each stretch's level, at each of its rows."""
    return np.repeat(levels, np.diff(bounded(rows, count)))
