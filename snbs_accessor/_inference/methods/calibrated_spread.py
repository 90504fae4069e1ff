"""The calibrated variance and standard deviation: the mean's rule on the squared deviations."""

from dataclasses import replace

import numpy as np

from ..._types import Floats
from .. import notes, proxies
from ..calibration import calibrated_law
from ..fit import rescale, take
from ..statistics import Statistic
from .by_proxy import MEAN, ByProxy
from .calibrated import Calibrated


class CalibratedSpread(ByProxy):
    name = Calibrated.name
    statistics = ("var", "std")

    def __init__(self) -> None:
        super().__init__(Calibrated())

    def proxy(self, statistic: Statistic, values: Floats) -> proxies.Proxy:
        proxy = super().proxy(statistic, values)
        # Centring by the sample's mean lowers the variance by the square of that mean's error.
        working, _ = rescale(values)
        lost = _margin(self.setting.anomalies(working)) ** 2 / working.var(axis=1)
        above = np.hypot(1, np.nan_to_num(lost / _margin(proxy.series), posinf=0))
        return replace(proxy, link=proxies.Stretched(proxy.link, np.ones(len(values)), above))


def _margin(series: Floats) -> Floats:
    """Half the width of the calibrated 95% interval for each row's mean."""
    fit, margin = MEAN.fit(series), np.zeros(len(series))
    if series.shape[1] >= notes.MIN_VALUES and len(rows := np.flatnonzero(fit.scale > 0)):
        law = calibrated_law(take(series, rows), fit.estimate[rows], fit.scale[rows])
        margin[rows] = fit.scale[rows] * law.quantile(0.95, True)
    return margin
