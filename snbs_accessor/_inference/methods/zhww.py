"""Zhang, Ho, Wendler and Wu (2013): the spread of shorter sums as the scale."""

from dataclasses import dataclass, replace

import numpy as np

from ... import _checks as checks
from ..._types import Floats
from ..batches import rescale
from ..statistics import Statistic
from ..statistics.fit import Fit, fit_by_blocks
from .base import BlockMethod, whole_part
from .moving_sums import moving_moments


@dataclass(frozen=True)
class ZHWW:
    """Options of the method of Zhang, Ho, Wendler and Wu (2013) for the mean.

    Parameters
    ----------
    exponent : float, default 0.9
        The scale of n values comes from sums of ``n ** exponent`` of them. Between 0 and 1.

    Notes
    -----
    For b values out of n, take the sums of ``max(1, b * floor(n ** exponent) // n)`` consecutive
    values, centred by the stretch's mean. The scale is their root mean square, over b. This is our
    reading of the method as Bai, Taqqu and Zhang (2016) use it, and reproduces their figures.

    Examples
    --------
    >>> print(nile.snbs.ci(method=snbs.ZHWW(exponent=0.8))["estimate"])
    919.35
    """

    exponent: float = 0.9

    def __post_init__(self) -> None:
        checks.fraction("exponent", self.exponent)


class ZHWWMethod(BlockMethod):
    name = "zhww"
    statistics = ("mean",)
    options: ZHWW

    def __init__(self, options: ZHWW = ZHWW()) -> None:
        self.options = options

    def fit(self, statistic: Statistic, values: Floats) -> Fit:
        working, unit = rescale(values)
        n = values.shape[1]
        # Moving the value nearest zero to zero removes an offset and rounds nothing away.
        working = working - np.clip(0, working.min(axis=1), working.max(axis=1))[:, None]

        def moments(part: Floats, size: int, step: int) -> tuple[Floats, Floats]:
            width = max(1, size * whole_part(n**self.options.exponent) // n)
            means, variances = moving_moments(part, size)
            centres, spreads = moving_moments(moving_moments(part, width)[0], size - width + 1)
            squares = spreads + (centres - means) ** 2
            # In a block that repeats with the sums' width, only rounding is left.
            squares[squares <= 1e-26 * variances] = 0.0
            return means[:, ::step], np.sqrt(squares[:, ::step]) * (width / size)

        fit = fit_by_blocks(values, working, moments, unit)
        return replace(fit, estimate=statistic.fit(values).estimate)
