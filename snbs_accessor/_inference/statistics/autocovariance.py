"""Autocovariances, autocorrelations and the variance."""

import math

import numpy as np

from ... import _kernels as kernels
from ..._types import Floats
from ..fit import Fit, empty_moments, fit_by_blocks, in_pieces, rescale
from ..sample import Gaps
from .base import Statistic


class Autocovariance(Statistic):
    gaps: Gaps = "keep"
    accepts_nan = True

    def __init__(self, lag: int, *, normalize: bool) -> None:
        self.lag = lag
        self.normalize = normalize
        self.name = "acf" if normalize else "acv"
        self.degree = 0 if normalize else 2
        self.is_exact = normalize and lag == 0
        if normalize:
            self.bounds = (-1.0, 1.0)
        elif lag == 0:
            self.bounds = (0.0, math.inf)

    def fit(self, values: Floats) -> Fit:
        working, unit = rescale(values)
        moments = in_pieces(self._moments)
        return fit_by_blocks(values, working, moments, 1.0 if self.normalize else unit**2)

    def _moments(self, values: Floats, size: int, step: int) -> tuple[Floats, Floats]:
        moments = empty_moments(values, size, step)
        one_at_a_time = size == values.shape[1] or np.isnan(values).any()
        module = kernels.autocovariance
        blocks = module.blocks_with_gaps if one_at_a_time else module.blocks
        blocks(values, self.lag, self.normalize, size, step, *moments)
        return moments


class Variance(Autocovariance):
    gaps = "close"

    def __init__(self) -> None:
        super().__init__(0, normalize=False)
        self.name = "var"
