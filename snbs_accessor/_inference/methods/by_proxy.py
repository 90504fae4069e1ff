"""Quantiles and variances by a method for the mean, applied to a proxy series."""

from dataclasses import dataclass

from ..._types import Floats, Ints
from .. import proxies
from ..blocks.rule import BlockRule
from ..fit import Fit
from ..laws.uncertainty import FromPivot
from ..statistics import Mean, Statistic
from ..statistics.quantile import SampleQuantile
from .base import Method, Uncertainties

MEAN = Mean()


@dataclass(slots=True)
class _ProxyFit(Fit):
    mean: Fit
    link: proxies.Link


class ByProxy(Method):
    statistics: tuple[str, ...] = proxies.STATISTICS

    def __init__(self, of_mean: Method) -> None:
        self.of_mean, self.setting = of_mean, proxies.Setting.without_season()
        self.name, self.levels = of_mean.name, of_mean.levels
        self.takes_block_options = of_mean.takes_block_options

    @property
    def attrs(self) -> dict[str, str | float]:
        return self.of_mean.attrs

    def proxy(self, statistic: Statistic, values: Floats) -> proxies.Proxy:
        if isinstance(statistic, SampleQuantile):
            return proxies.by_ranks(values, statistic.q, self.setting)
        return proxies.by_squares(values, statistic.name == "std", self.setting)

    def fit(self, statistic: Statistic, values: Floats) -> Fit:
        proxy = self.proxy(statistic, values)
        mean = self.of_mean.fit(MEAN, proxy.series)
        return _ProxyFit(values, proxy.estimate, mean.scale, mean.pivots, mean, proxy.link)

    def uncertainties(self, fit: Fit, rows: Ints, counts: Ints, rule: BlockRule) -> Uncertainties:
        assert isinstance(fit, _ProxyFit)
        for group, size, mean in self.of_mean.uncertainties(fit.mean, rows, counts, rule):
            assert isinstance(mean, FromPivot)
            yield group, size, proxies.Linked(mean, fit.link.take(group))

    def cost(self, statistic: Statistic, lengths: Floats, rule: BlockRule) -> Floats:
        return 60 * lengths + 3 * self.of_mean.cost(MEAN, lengths, rule)
