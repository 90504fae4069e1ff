"""Our own rule for the mean: the recursive scale, with critical values fitted by simulation."""

import math

from ..._types import Floats, Ints
from ..blocks.rule import BlockRule
from ..calibration import calibrated_law, fitted_network
from ..fit import Fit, take
from ..laws.reference import FromLaw
from ..laws.uncertainty import FromPivot
from ..statistics import Statistic
from .base import Method, Uncertainties


class Calibrated(Method):
    name = "calibrated"
    statistics = ("mean", "acf", "acv")  # `CalibratedLags` answers for the last two, at all lags
    levels = (0.8, 0.99)
    cheaper = "Aggregate the series first"

    @property
    def attrs(self) -> dict[str, str | float]:
        return {**super().attrs, "calibration": fitted_network().version}

    def uncertainties(self, fit: Fit, rows: Ints, counts: Ints, rule: BlockRule) -> Uncertainties:
        law = calibrated_law(take(fit.values, rows), fit.estimate[rows], fit.scale[rows])
        yield rows, math.nan, FromPivot.of(fit, rows, FromLaw(law))

    def cost(self, statistic: Statistic, lengths: Floats, rule: BlockRule) -> Floats:
        return 30 * lengths + 3000
