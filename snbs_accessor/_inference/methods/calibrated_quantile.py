"""The calibrated quantile: margins for its rank, from a rule fitted by simulation."""

import math
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from ..._types import Floats, Ints
from .. import proxies
from ..blocks.rule import BlockRule
from ..fit import Fit
from ..laws.reference import FromLaw
from ..laws.uncertainty import FromPivot
from ..proxies.rank_rule import fitted_rule
from ..proxies.ranks import rank
from ..statistics import Statistic
from ..statistics.quantile import SampleQuantile
from .base import Method, Uncertainties
from .calibrated import Calibrated

_FREEDOM = 6


class _Student:
    """Carries the rule's 95% margins to other levels. Its own 95% point is 1."""

    def __init__(self) -> None:
        from scipy import special

        self.point = float(special.stdtrit(_FREEDOM, 0.975))

    def quantile(self, p: float, absolute: bool) -> Floats:
        from scipy import special

        return np.array([special.stdtrit(_FREEDOM, (1 + p) / 2 if absolute else p) / self.point])

    def cdf(self, t: Floats, absolute: bool) -> Floats:
        from scipy import special

        below = special.stdtr(_FREEDOM, self.point * t)
        return np.asarray(2 * below - 1 if absolute else below)


@dataclass(slots=True)
class _RankFit(Fit):
    link: proxies.Link


class CalibratedQuantile(Method):
    name = Calibrated.name
    statistics = ("quantile",)
    levels = Calibrated.levels

    def __init__(self) -> None:
        self.setting = proxies.Setting.without_season()

    @property
    def attrs(self) -> dict[str, str | float]:
        return {**Calibrated().attrs, "quantile_rule": fitted_rule().version}

    def fit(self, statistic: Statistic, values: Floats) -> Fit:
        assert isinstance(statistic, SampleQuantile)
        if values.shape[1] < 3:  # too few to rank, and far too few for bounds
            return statistic.fit(values)
        ranks = rank(values, statistic.q, self.setting)
        link = proxies.Stretched(ranks.link, *fitted_rule().margins(ranks, self.setting))
        varies = ranks.link.ordered[:, 0] < ranks.link.ordered[:, -1]
        return _RankFit(values, ranks.link.estimate, varies.astype(np.float64), _no_blocks, link)

    def uncertainties(self, fit: Fit, rows: Ints, counts: Ints, rule: BlockRule) -> Uncertainties:
        assert isinstance(fit, _RankFit)
        shift = FromPivot(np.zeros(len(rows)), np.ones(len(rows)), FromLaw(_Student()))
        yield rows, math.nan, proxies.Linked(shift, fit.link.take(rows))

    def cost(self, statistic: Statistic, lengths: Floats, rule: BlockRule) -> Floats:
        return 120 * lengths + 5000


def _no_blocks(rows: Ints, size: int, step: int) -> NoReturn:
    raise AssertionError("The calibrated rule samples no blocks.")
