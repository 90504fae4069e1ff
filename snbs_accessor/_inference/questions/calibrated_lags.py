"""Calibrated intervals for autocorrelations and autocovariances, at all lags at once.

The margin has two parts. The products' noise is measured from how stretches of the series
disagree, which allows for changing volatility. And centring by the sample's mean lowers every
autocovariance by the square of that mean's error, which the rule for the mean bounds.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ... import _kernels as kernels
from ..._types import Floats, Ints
from .. import notes
from ..calibration import calibrated_law
from ..options import Options
from ..sample import Sample
from ..statistics import Autocovariance, Mean, find_statistic
from .base import Answer, Axis
from .conclusions import Bounds
from .estimation import Estimation

_MEAN = Mean()
_OVERLAP = 19 / 9  # stretches for each degree of freedom: the sum of the squared Bartlett weights


class CalibratedLags(Estimation):
    conclusion: Bounds

    def __init__(self, statistics: Sequence[Autocovariance], options: Options, axis: Axis) -> None:
        super().__init__(statistics, Bounds(options), options, axis)
        self.normalize = statistics[0].normalize
        self.lags = np.array(axis.labels, np.int64)
        self.floors, self.ceilings = np.transpose([statistic.bounds for statistic in statistics])
        if not self.normalize:
            self.variance = Estimation([find_statistic("var")], self.conclusion, options)

    def cost(self, lengths: Floats) -> Floats:
        shared = self.method.cost(_MEAN, lengths, self.rule) * (1 if self.normalize else 5)
        return lengths + shared / self.width

    def answer(self, sample: Sample) -> Answer:
        answer = self.blank(sample.counts)
        (estimate, low, high), note = answer.values[:3], answer.notes
        variances, correlations, pairs, errors = lag_errors(
            sample.values, self.lags, self.normalize
        )
        units = 1.0 if self.normalize else variances[:, None]
        np.multiply(correlations, units, out=estimate)

        # The estimate divides by the values and not the pairs, so lags and gaps shrink it.
        centres = correlations * sample.counts[:, None] / pairs
        noise = self._noise(centres, pairs, errors, sample.length)
        lost, spread = np.zeros((len(sample), 1)), np.ones((3, len(sample), 1))
        for rows, closed in _without_gaps(sample):
            lost[rows, 0] = self._lost_share(closed.values)
            if not self.normalize:
                found = self.variance.answer(closed)
                spread[:, rows], note[rows] = found.values[:3], found.notes * (self.lags == 0)
        if self.normalize:
            below, above = noise, np.hypot(noise, (1 - centres) * lost / (1 + lost))
        else:
            below, above = _allow_for_variance(centres, noise, spread[1:] / spread[0])
            above = np.hypot(above, lost)
        np.minimum((centres - below) * units, estimate, out=low)
        np.maximum((centres + above) * units, estimate, out=high)

        if self.lags.min() == 0:
            answer.values[:3, :, self.lags == 0] = spread
        self._settle(answer, sample, pairs)
        return answer

    def _noise(self, centres: Floats, pairs: Floats, errors: Floats, length: int) -> Floats:
        """The margin under short memory, over the variance."""
        from scipy.special import stdtrit

        # Stretches can agree by chance, as when no two of a few large values form a pair.
        least = (1 - centres**2 if self.normalize else 1.0) / np.sqrt(pairs)
        freedom = np.maximum((1 - self.lags / length) * _stretches(length) / _OVERLAP - 1, 2)
        return np.asarray(np.maximum(errors, least) * stdtrit(freedom, 1 - self._tail))

    def _lost_share(self, values: Floats) -> Floats:
        """A bound on the square of the mean's error, over the variance."""
        fit = _MEAN.fit(values)
        critical = calibrated_law(values, fit.estimate, fit.scale).quantile(1 - self._tail, True)
        deviations = values - fit.estimate[:, None]
        deviations /= fit.scale[:, None]
        return np.asarray(critical**2 / np.square(deviations, out=deviations).mean(axis=1))

    @property
    def _tail(self) -> float:
        """The chance left beyond each bound. The bias has one sign, so no interval is symmetric."""
        sides = 2 if self.options.alternative == "two-sided" else 1
        return (1 - self.options.confidence_level) / sides

    def _settle(self, answer: Answer, sample: Sample, pairs: Floats) -> None:
        """Keep the bounds in range, and mark the results that have none."""
        (estimate, low, high), note = answer.values[:3], answer.notes
        constant, short = sample.constant, pairs < notes.MIN_VALUES
        if constant.any():
            answer.values[:3, constant] = np.nan if self.normalize else 0.0
        undefined = ~np.isfinite(estimate) | np.isnan(low) | np.isnan(high)
        if self.options.side == "less":
            low.fill(-np.inf)
        elif self.options.side == "greater":
            high.fill(np.inf)
        np.clip(answer.values[1:3], self.floors, self.ceilings, out=answer.values[1:3])
        if undefined.any() or short.any() or constant.any():
            note[undefined], note[constant], note[short] = (
                notes.UNDEFINED,
                notes.CONSTANT,
                notes.SHORT,
            )
            answer.values[1:3, undefined | short] = np.nan
            estimate[pairs == 0] = np.nan


def lag_errors(
    values: Floats, lags: Ints, normalize: bool
) -> tuple[Floats, Floats, Floats, Floats]:
    """Each row's variance, and by lag its correlation, complete pairs and standard error."""
    rows, length = values.shape
    stretches = _stretches(length)
    edges = np.arange(stretches + 1) * length // stretches
    variances, (correlations, pairs, errors) = np.empty(rows), np.empty((3, rows, len(lags)))
    kernels.lag_errors.lag_errors(
        values, lags, edges, normalize, variances, correlations, pairs, errors
    )
    return variances, correlations, pairs, errors


def _stretches(length: int) -> int:
    return min(math.isqrt(4 * length), length)


def _without_gaps(sample: Sample) -> Iterator[tuple[Ints, Sample]]:
    """The series that can have bounds, closed up, in groups of one length."""
    usable = (sample.counts >= notes.MIN_VALUES) & ~sample.constant
    for count in set(sample.counts[usable].tolist()):
        rows = np.flatnonzero(usable & (sample.counts == count))
        group = sample.take(rows)
        if count < sample.length:
            group = group.with_values(group.values[~np.isnan(group.values)].reshape(-1, count))
        yield rows, group


def _allow_for_variance(centres: Floats, noise: Floats, ratios: Floats) -> tuple[Floats, Floats]:
    """The margins below and above, at least as wide as the variance's own bounds imply."""
    ends = centres * (ratios - 1)
    return np.fmax(noise, -np.fmin(*ends)), np.fmax(noise, np.fmax(*ends))
