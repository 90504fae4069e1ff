"""McElroy and Jach (2012): a tapered long-run variance in the scale of acv and acf."""

from dataclasses import dataclass

import numpy as np

from ... import _checks as checks
from ..._types import Floats
from ..batches import rescale
from ..statistics import Mean, Statistic
from ..statistics.fit import Fit, fit_by_blocks
from .base import BlockMethod, whole_part
from .block_size import BlockRule
from .moving_sums import lagged_sums, moving_moments

_TAPER_SLOPES = {"bartlett": 1.0, "trapezoid": 2.0}


@dataclass(frozen=True)
class McElroyJach:
    """Options of the method of McElroy and Jach (2012) for `acv` and `acf`.

    Under strong long memory it covers well only if the true `mean` is given. With the sample
    mean a 95% interval can cover less than half the time; the default method does far better.

    Parameters
    ----------
    bandwidth : float, default 0.6
        The share of a stretch's length that the taper spans. Above 0 and at most 1.
    taper : {"bartlett", "trapezoid"}, default "bartlett"
    mean : float, optional
        The true mean, if known. By default the sample mean.
    standardize : bool, default True
        For `acf`, first divide the series by its standard deviation. False gives the paper's
        literal form, whose answer depends on the data's units.

    Notes
    -----
    The series is centred once. For b values, V is the tapered sum of the mean lagged products, at
    lags up to ``bandwidth * b`` on either side, and at least 0. The scale is ``(sqrt(sum(x ** 4)) +
    V) / b`` for `acv`, and ``(sqrt(b) + V) / b`` for `acf`.

    Examples
    --------
    >>> nile.snbs.acf(2, method=snbs.McElroyJach(taper="trapezoid"))["block_size"].tolist()
    [11.0, 12.0]
    """

    bandwidth: float = 0.6
    taper: str = "bartlett"
    mean: float | None = None
    standardize: bool = True

    def __post_init__(self) -> None:
        checks.fraction("bandwidth", self.bandwidth, allow_one=True)
        checks.choice("taper", self.taper, _TAPER_SLOPES)
        checks.flag("standardize", self.standardize)
        if self.mean is not None:
            checks.number("mean", self.mean)


class McElroyJachMethod(BlockMethod):
    name = "mcelroy-jach"
    statistics = ("acv", "acf")
    has_cheap_blocks = True
    accepts_nan = False
    options: McElroyJach

    def __init__(self, options: McElroyJach = McElroyJach()) -> None:
        self.options = options

    def fit(self, statistic: Statistic, values: Floats) -> Fit:
        lag, normalize = statistic.lag, statistic.name == "acf"
        known = self.options.mean
        centred = values - (Mean().fit(values).estimate[:, None] if known is None else known)
        working, unit = rescale(centred)
        if normalize and self.options.standardize:
            deviation = working.std(axis=1, keepdims=True)
            working = working / np.where(deviation > 0, deviation, 1.0)
        elif normalize:
            working = centred

        def moments(part: Floats, size: int, step: int) -> tuple[Floats, Floats]:
            products = part[:, lag:] * part[:, : part.shape[1] - lag]
            estimates = moving_moments(products, size - lag)[0]
            power, power_variance = moving_moments(part * part, size)
            long_run = np.maximum(power + 2 * lagged_sums(part, size, self._taper(size)), 0.0)
            if normalize:
                estimates = np.where(power > 0, estimates / power, 0.0)
                scales = (np.sqrt(size) + long_run) / size
            else:
                scales = (np.sqrt(size * (power_variance + power**2)) + long_run) / size
            return estimates[:, ::step], scales[:, ::step]

        return fit_by_blocks(values, working, moments, 1.0 if normalize else unit**2)

    def cost(self, statistic: Statistic, lengths: Floats, rule: BlockRule) -> Floats:
        return 50 * super().cost(statistic, lengths, rule)

    def _taper(self, size: int) -> Floats:
        lags = min(whole_part(self.options.bandwidth * size), size - 1)
        falling = 1 - np.arange(1.0, lags + 1) / max(lags, 1)
        return np.asarray(np.minimum(_TAPER_SLOPES[self.options.taper] * falling, 1.0))
