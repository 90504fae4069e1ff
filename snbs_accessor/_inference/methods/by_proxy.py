"""Quantiles and variances by a method for the mean, applied to a proxy series."""

from dataclasses import dataclass

import numpy as np

from ..._types import Floats, Ints
from .. import proxies
from ..blocks.rule import BlockRule
from ..calibration import calibrated_law
from ..fit import Fit, take
from ..laws.uncertainty import FromPivot
from ..statistics import Mean, Statistic
from .base import Method, Uncertainties
from .calibrated import Calibrated

_MEAN = Mean()


@dataclass(slots=True)
class _ProxyFit(Fit):
    mean: Fit
    link: proxies.Link


class ByProxy(Method):
    statistics = proxies.STATISTICS

    def __init__(self, of_mean: Method, setting: proxies.Setting) -> None:
        self.of_mean, self.setting = of_mean, setting
        self.name, self.levels = of_mean.name, of_mean.levels
        self.takes_block_options = of_mean.takes_block_options

    @property
    def attrs(self) -> dict[str, str | float]:
        return self.of_mean.attrs

    def fit(self, statistic: Statistic, values: Floats) -> Fit:
        proxy = proxies.find_proxy(statistic, values, self.setting)
        mean = self.of_mean.fit(_MEAN, proxy.series)
        return _ProxyFit(values, proxy.estimate, mean.scale, mean.pivots, mean, proxy.link)

    def uncertainties(self, fit: Fit, rows: Ints, counts: Ints, rule: BlockRule) -> Uncertainties:
        assert isinstance(fit, _ProxyFit)
        for group, size, mean in self.of_mean.uncertainties(fit.mean, rows, counts, rule):
            assert isinstance(mean, FromPivot)
            yield group, size, proxies.Linked(mean, fit.link.take(group))

    def cost(self, statistic: Statistic, lengths: Floats, rule: BlockRule) -> Floats:
        return 60 * lengths + 3 * self.of_mean.cost(_MEAN, lengths, rule)


class CalibratedByProxy(ByProxy):
    name = Calibrated.name

    def __init__(self) -> None:
        super().__init__(Calibrated(), proxies.Setting(_centred, None, calibrated_margin))


def calibrated_margin(series: Floats) -> Floats:
    """Half the width of the calibrated 95% interval for each row's mean."""
    fit, margin = _MEAN.fit(series), np.zeros(len(series))
    if len(rows := np.flatnonzero(fit.scale > 0)) and series.shape[1] >= 10:
        law = calibrated_law(take(series, rows), fit.estimate[rows], fit.scale[rows])
        margin[rows] = fit.scale[rows] * law.quantile(0.95, True)
    return margin


def _centred(series: Floats) -> Floats:
    return np.asarray(series - series.mean(axis=1, keepdims=True))
