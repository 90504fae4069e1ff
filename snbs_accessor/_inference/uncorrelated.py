"""The test of no correlation, in Shao's form and in Lobato's."""

import numpy as np

from .._types import Bools, Floats, Ints
from . import limit_law, notes
from .fit import rescale
from .joint import JointFit, fewest_items, fit_autocovariances, from_bridges
from .statistics import Autocovariance
from .tasks import Task, gap_error


def _fit_lobato(values: Floats, lags: int) -> JointFit:
    n = values.shape[1]
    centred = values - values.mean(axis=1, keepdims=True)
    products = [centred[:, h:] * centred[:, :-h] for h in range(1, lags + 1)]
    estimate = np.stack([product.sum(axis=1) / n for product in products], axis=1)
    items = np.stack([product[:, : n - lags] for product in products], axis=1)
    return from_bridges(estimate, np.cumsum(items - estimate[..., None], axis=2))


class UncorrelatedTask(Task):
    """Section 2.2 of Shao (2010): are the first `lags` autocovariances all zero?"""

    fields = ("statistic", "pvalue")

    def __init__(self, lags: int, variant: str) -> None:
        self.statistic = Autocovariance(lags, normalize=False)
        self.variant = variant

    def cost(self, lengths: Floats) -> Floats:
        return 15.0 * self.statistic.lag * lengths

    def evaluate(self, values: Floats, counts: Ints, constant: Bools) -> tuple[Floats, Ints]:
        lags, length = self.statistic.lag, values.shape[1]
        if length - lags < fewest_items(lags):
            return np.full((2, len(values)), np.nan), np.full(len(values), notes.SHORT)
        if counts.min() < length:
            raise gap_error("test_uncorrelated", length - counts.min())
        working = rescale(values)[0]
        if self.variant == "lobato":
            fit = _fit_lobato(working, lags)
        else:
            fit = fit_autocovariances(working, list(range(1, lags + 1)), normalize=False)
        distance = np.where(constant, np.nan, fit.distance(0.0))
        note = np.where(constant, notes.CONSTANT, notes.UNDEFINED * np.isnan(distance))
        return np.stack([distance, limit_law.survival(distance, lags)]), note
