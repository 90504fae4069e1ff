"""Shao (2010): the recursive scale with the pivot's limit under short memory."""

import math

from ..._types import Floats, Ints
from ..blocks.rule import BlockRule
from ..fit import Fit
from ..laws.limit_law import ShortMemoryLaw
from ..laws.reference import FromLaw
from ..laws.uncertainty import FromPivot
from ..statistics import Statistic
from .base import Method, Uncertainties


class Shao(Method):
    name = "shao"
    shares_lags = True

    def uncertainties(self, fit: Fit, rows: Ints, counts: Ints, rule: BlockRule) -> Uncertainties:
        yield rows, math.nan, FromPivot.of(fit, rows, FromLaw(ShortMemoryLaw()))

    def cost(self, statistic: Statistic, lengths: Floats, rule: BlockRule) -> Floats:
        return statistic.cost_per_value * lengths
