"""The calibrated variance and standard deviation: the mean's rule on the squared deviations."""

from dataclasses import replace

import numpy as np

from ..._types import Floats
from ..batches import rescale
from ..methods.linearization import Linearization, Linearized
from ..methods.uncertainty import Stretched
from ..statistics import Statistic
from .mean import CalibratedMean, CalibratedMethod, mean_margin


class CalibratedVariance(CalibratedMethod, Linearized):
    statistics = ("var", "std")

    def __init__(self) -> None:
        super().__init__(CalibratedMean())

    def linearize(self, statistic: Statistic, values: Floats) -> Linearization:
        linear = super().linearize(statistic, values)
        # Centring by the sample's mean lowers the variance by the square of that mean's error.
        working, _ = rescale(values)
        lost = mean_margin(self.centring.anomalies(working)) ** 2 / working.var(axis=1)
        above = np.hypot(1, np.nan_to_num(lost / mean_margin(linear.series), posinf=0))
        return replace(linear, link=Stretched(linear.link, np.ones(len(values)), above))
