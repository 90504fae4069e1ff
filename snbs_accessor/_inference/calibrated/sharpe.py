"""The calibrated Sharpe ratio: the mean's rule on the influence series."""

import numpy as np

from ..._types import Ints
from ..batches import take
from ..methods.base import Uncertainties
from ..methods.block_size import BlockRule
from ..methods.linearization import LinearizedFit, LinearizedMethod
from ..methods.uncertainty import BackTransformed
from ..statistics.fit import Fit
from .mean import CalibratedMean, CalibratedMethod, independent_margin


class CalibratedSharpe(CalibratedMethod, LinearizedMethod):
    """No surer than independent values allow, as the rule is of returns that are mostly zero."""

    statistics = ("sharpe",)

    def __init__(self) -> None:
        super().__init__(CalibratedMean())

    def uncertainties(self, fit: Fit, rows: Ints, counts: Ints, rule: BlockRule) -> Uncertainties:
        assert isinstance(fit, LinearizedFit)
        for group, size, found in super().uncertainties(fit, rows, counts, rule):
            assert isinstance(found, BackTransformed)
            least = independent_margin(take(fit.mean.values, group))
            found.scale = np.maximum(found.scale, least / found.reference.quantile(0.95, True))
            found.cautions = None
            yield group, size, found
