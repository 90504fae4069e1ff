"""The Sharpe ratio."""

from ..._types import Floats
from .base import Statistic
from .fit import Fit


class Sharpe(Statistic):
    """The mean over the standard deviation. Every method takes it as a mean, once linearized."""

    name = "sharpe"
    degree = 0
    has_cheap_blocks = True

    def fit(self, values: Floats) -> Fit:
        raise TypeError("The Sharpe ratio is fitted through its influence series.")
