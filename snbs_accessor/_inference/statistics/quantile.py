"""The median and other quantiles."""

from dataclasses import dataclass

from ... import _checks as checks
from ... import _kernels as kernels
from ..._types import Floats
from ..fit import Fit, empty_moments, fit_by_blocks, in_pieces, rescale
from .base import Statistic


@dataclass(frozen=True)
class Quantile:
    """A quantile, as the `statistic` of `ci` or `test`.

    It interpolates as NumPy's default does.

    Parameters
    ----------
    q : float
        The probability, strictly between 0 and 1.

    Examples
    --------
    >>> print(nile.snbs.ci(snbs.Quantile(0.9))["estimate"])
    1160.0
    """

    q: float

    def __post_init__(self) -> None:
        checks.fraction("q", self.q)


class SampleQuantile(Statistic):
    name = "quantile"
    cost_per_value = 10.0

    def __init__(self, options: Quantile) -> None:
        self.q = float(options.q)

    @property
    def label(self) -> str:
        return "median" if self.q == 0.5 else f"quantile({self.q:g})"

    def fit(self, values: Floats) -> Fit:
        working, unit = rescale(values)
        return fit_by_blocks(values, working, in_pieces(self._moments), unit)

    def _moments(self, values: Floats, size: int, step: int) -> tuple[Floats, Floats]:
        moments = empty_moments(values, size, step)
        kernels.quantile.blocks(values, self.q, size, step, *moments)
        return moments
