"""The calibrated variance and standard deviation: the mean's rule on the squared deviations.

A calm stretch hides the wild ones, so the upper bound also allows for what the sample cannot show.
"""

from dataclasses import replace

import numpy as np

from ..._types import Floats
from ..batches import rescale
from ..methods.linearization import Linearization, LinearizedMethod
from ..methods.uncertainty import ScaledLink
from ..statistics import Statistic
from .mean import CalibratedMean, CalibratedMethod, mean_margin

# Both were chosen on simulated series and on the real records of the sources from a to l.
_UNSEEN_SQUARE = 50
"""Under the heaviest tails, the bound allows for a square this many times the largest one seen."""
_FEW_VALUES = 6
"""The effective sample size below which a series has not shown how far it swings."""


class CalibratedVariance(CalibratedMethod, LinearizedMethod):
    statistics = ("var", "std")

    def __init__(self) -> None:
        super().__init__(CalibratedMean())

    def linearize(self, statistic: Statistic, values: Floats) -> Linearization:
        linear = super().linearize(statistic, values)
        working, _ = rescale(values)
        anomalies = self.centring.anomalies(working)
        # Centring by the sample's mean lowers the variance by the square of that mean's error.
        lost = mean_margin(anomalies) ** 2 / working.var(axis=1)
        hidden = np.hypot(lost, _unseen_tail(working))
        above = np.hypot(1, np.nan_to_num(hidden / mean_margin(linear.series), posinf=0))
        above *= np.hypot(1, _FEW_VALUES / _effective_size(anomalies))
        return replace(linear, link=ScaledLink(linear.link, np.ones(len(values)), above))


def _unseen_tail(values: Floats) -> Floats:
    """The share that larger values may add to the variance: none if the tails are normal."""
    squares = np.square(values - values.mean(axis=1, keepdims=True))
    total = squares.sum(axis=1)
    kurtosis = values.shape[1] * np.einsum("ij,ij->i", squares, squares) / total**2
    heaviness = np.maximum(1 - 3 / kurtosis, 0)
    return np.asarray(_UNSEEN_SQUARE * heaviness * squares.max(axis=1) / total)


def _effective_size(anomalies: Floats) -> Floats:
    """That of an AR(1) series with this lag-1 correlation, from 1 to the length."""
    length = anomalies.shape[1]
    # One less the correlation, from the steps: lagged products miss how smooth a short series is.
    steps = np.diff(anomalies, axis=1)
    roughness = np.einsum("ij,ij->i", steps, steps) / (2 * (length - 1) * anomalies.var(axis=1))
    roughness = np.fmin(roughness, 1)
    return np.asarray(np.maximum(length * roughness / (2 - roughness), 1))
