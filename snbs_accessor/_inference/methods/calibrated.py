"""Our own rule for the mean: the recursive scale, with critical values fitted by simulation."""

import math

from ..._types import Floats, Ints
from ..blocks import BlockRule
from ..calibration import calibrated_law
from ..fit import Fit, take
from ..reference import FromLaw
from ..statistics import Statistic
from .base import Method, References


class Calibrated(Method):
    name = "calibrated"
    statistics = ("mean",)
    takes_block_options = False
    levels = (0.8, 0.99)

    def references(self, fit: Fit, rows: Ints, counts: Ints, rule: BlockRule) -> References:
        law = calibrated_law(take(fit.values, rows), fit.estimate[rows], fit.scale[rows])
        yield rows, math.nan, FromLaw(law)

    def cost(self, statistic: Statistic, lengths: Floats, rule: BlockRule) -> Floats:
        return 30 * lengths + 3000
