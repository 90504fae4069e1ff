"""Shao (2010): the recursive scale with the pivot's limit under short memory."""

import math

from ..._types import Floats, Ints
from ..blocks import BlockRule
from ..fit import Fit
from ..limit_law import ShortMemoryLaw
from ..reference import FromLaw
from ..statistics import Statistic
from .base import Method, References


class Shao(Method):
    name = "shao"
    takes_block_options = False

    def references(self, fit: Fit, rows: Ints, counts: Ints, rule: BlockRule) -> References:
        yield rows, math.nan, FromLaw(ShortMemoryLaw())

    def cost(self, statistic: Statistic, lengths: Floats, rule: BlockRule) -> Floats:
        return statistic.cost_per_value * lengths
