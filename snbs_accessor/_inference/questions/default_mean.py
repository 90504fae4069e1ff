"""The commonest call, the default interval for the mean of one series, with the fewest steps.

On a few hundred values the time goes to operations on tiny arrays, so this uses plain numbers.
"""

import math

import numpy as np

from .. import notes
from ..fit import ONLY_ROW
from ..laws.reference import rank_among
from ..laws.selection import select
from ..options import Options
from ..sample import Sample
from ..statistics import Mean
from .base import Answer
from .watched import Watched

_SHORT = 10_000  # beyond this there is nothing to gain


class DefaultMean(Watched):
    def __init__(self) -> None:
        super().__init__(Mean(), Options())

    def answer(self, sample: Sample) -> Answer:
        n = sample.length
        if sample.alone and notes.MIN_VALUES <= n <= _SHORT:
            fit, size = self.statistic.fit(sample.values), math.isqrt(n)
            estimate, scale = fit.estimate.item(), fit.scale.item()
            # Anything unusual, such as a flat or quiet block, takes the general way.
            if 0 < scale < math.inf and (pivots := fit.pivots(ONLY_ROW, size, 1)).quiet is None:
                rank = rank_among(self.options.confidence_level, n - size + 1)
                critical = select(pivots.values, rank, True).item()
                if 0 < (margin := scale * critical) < math.inf:
                    values = np.array([estimate, estimate - margin, estimate + margin, n, size])
                    answer = Answer(values.reshape(5, 1, 1), np.zeros((1, 1), np.int64))
                    self.watch(sample, answer, critical)
                    return answer
        return super().answer(sample)
