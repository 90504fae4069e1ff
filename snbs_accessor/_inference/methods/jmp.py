"""Jach, McElroy and Politis (2012): the variance plus a long-memory term as the scale."""

from dataclasses import dataclass

import numpy as np

from ... import _checks as checks
from ..._types import Floats, Ints
from ..batches import rescale, take
from ..statistics import Statistic
from ..statistics.fit import Fit, Pivots, studentize
from .base import BlockMethod, whole_part
from .block_size import BlockRule
from .moving_sums import lagged_sums, moving_moments


@dataclass(frozen=True)
class JMP:
    """Options of the method of Jach, McElroy and Politis (2012) for the mean.

    Parameters
    ----------
    rho : float, default 0.7
        A stretch of b values uses ``b ** rho`` lags. Between 0 and 1.
    standardize : bool, default True
        First centre the series and divide it by its mean absolute deviation. False gives the
        paper's literal form, whose answer depends on the data's units and origin.

    Notes
    -----
    For b values with mean m and variance v, the squared scale is ``(v + |2 S| ** (1 / rho)) / b``.
    S sums, over the lags, the mean lagged product less m².

    Examples
    --------
    >>> print(nile.snbs.ci(method=snbs.JMP(rho=0.8))["block_size"])
    10.0
    """

    rho: float = 0.7
    standardize: bool = True

    def __post_init__(self) -> None:
        checks.fraction("rho", self.rho)
        checks.flag("standardize", self.standardize)


class JMPMethod(BlockMethod):
    name = "jmp"
    statistics = ("mean",)
    options: JMP

    def __init__(self, options: JMP = JMP()) -> None:
        self.options = options

    def fit(self, statistic: Statistic, values: Floats) -> Fit:
        standardize = self.options.standardize
        working, unit = rescale(values) if standardize else (values, np.ones(len(values)))
        mean = statistic.fit(working).estimate
        origin, spread = np.zeros(len(values)), np.ones(len(values))
        if standardize:
            origin, spread = mean, np.abs(working - mean[:, None]).mean(axis=1)

        def moments(rows: Ints, size: int) -> tuple[Floats, Floats]:
            part, variance_unit = take(working, rows), spread[rows, None] ** 2
            lags = min(whole_part(size**self.options.rho), size - 1)
            means, variances = moving_moments(part, size)
            memory = 2 * lagged_sums(part, size, np.ones(lags), origin[rows]) / variance_unit
            memory = np.abs(memory) ** (1 / self.options.rho) * variance_unit
            return means, np.sqrt((variances + memory) / size)

        scale = moments(np.arange(len(values)), values.shape[1])[1][:, 0]

        def pivots(rows: Ints, size: int, step: int) -> Pivots:
            means, scales = moments(rows, size)
            return studentize(means[:, ::step], scales[:, ::step], mean[rows], scale[rows])

        return Fit(values, mean * unit, scale * unit, pivots)

    def cost(self, statistic: Statistic, lengths: Floats, rule: BlockRule) -> Floats:
        return 10 * super().cost(statistic, lengths, rule)
