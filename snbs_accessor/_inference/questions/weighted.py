"""`weights=`: the weighted mean, as the plain mean of values that each last as long as they weigh.

That series has the partial sums of the influence series w (x - m) / mean(w), on a clock that runs
with the weight. By row, a few heavy rows would leave the rest so near the mean that it seemed sure.
"""

import math
from collections.abc import Sequence
from copy import copy

import numpy as np

from ... import _kernels as kernels
from ..._types import AnyArray, Floats
from .. import notes
from ..calibrated.mean import CalibratedMean, CalibratedWeightedMean
from ..calibrated.mean_features import MAX_LENGTH
from ..methods.conclusions import Conclusion
from ..options import Options
from ..question import Answer
from ..sample import Sample
from ..seasons import Cycles, SeasonFit
from ..statistics import Statistic
from .estimation import Estimation
from .seasonal import OverACycle

_LONG = 8 * MAX_LENGTH  # from here on, fewer steps save time: the rule would average them anyway


class WeightedMean(Estimation):
    """The weights are the input "other"."""

    takes_influence = False
    """Whether the values are an influence series, and so weighted already."""

    def __init__(
        self, statistics: Sequence[Statistic], conclusion: Conclusion, options: Options
    ) -> None:
        super().__init__(statistics, conclusion, options)
        self.shares_windows = False

    def cost(self, lengths: Floats) -> Floats:
        return 2 * super().cost(lengths)

    def covariates(self, sample: Sample) -> list[AnyArray]:
        return []

    def answer(self, sample: Sample) -> Answer:
        values, weights, is_weighted = sample.values, sample.inputs["other"], self.takes_influence
        question, steps = copy(self), sample.length
        if isinstance(self.method, CalibratedMean):
            by_row, size = values, math.ceil(steps / MAX_LENGTH)
            if steps > _LONG:
                steps //= size
                by_row = values[:, : size * steps].reshape(len(values), steps, size).mean(axis=2)
            question.method = CalibratedWeightedMean(by_row)
        origins = values.mean(axis=1) if is_weighted else values[:, 0].copy()
        series = np.empty((len(values), steps))
        counts, unevens = np.empty((2, len(values)), np.int64)
        kernels.influence.by_weight(
            values, weights, origins, int(is_weighted), series, counts, unevens
        )
        answer = Estimation.answer(question, Sample(series, sample.times, alone=sample.alone))
        if steps < sample.length:
            answer["n"] = sample.length
            if len(even := np.flatnonzero(unevens == 0)):  # equal weights must give what none do
                answer.put(even, Estimation.answer(self, sample.take(even)))
        if len(few := np.flatnonzero(counts < min(notes.MIN_VALUES, sample.length))):
            self.withhold(answer, few)
            answer.notes[few] = np.where(counts[few, None], notes.FEW_WEIGHTS, notes.NO_WEIGHT)
            answer["estimate"][counts == 0] = np.nan
        return answer


class WeightedOverACycle(OverACycle):
    """The cycle is fitted to the influence series, in which noisy weights make noise of it."""

    def adjust(self, sample: Sample, cycles: Cycles) -> tuple[Estimation, Sample, SeasonFit]:
        values, weights = sample.values, sample.inputs["other"]
        fair = cycles.fit(values, weigh=True).weights  # each part of the cycle counts once
        assert fair is not None
        fair = fair / fair.sum(axis=1, keepdims=True)
        shares = np.nan_to_num(weights / (fair * weights).sum(axis=1, keepdims=True))
        mean = (fair * shares * values).sum(axis=1, keepdims=True)
        influence = sample.with_values(mean + shares * (values - mean))
        plain, adjusted, fit = super().adjust(influence, cycles)
        assert isinstance(plain, WeightedMean)
        plain = copy(plain)
        plain.takes_influence = True
        return plain, adjusted, fit
