"""What a statistic must provide."""

import math
from abc import ABC, abstractmethod

from ..._types import Floats
from ..fit import Fit


class Statistic(ABC):
    name: str
    """What methods list to say they support it."""
    lag = 0
    bounds = (-math.inf, math.inf)
    degree: int | None = 1
    """The power of the data's units that it carries; None if unknown."""
    keeps_gaps = False
    """Whether missing values keep their place, as they must where lags count."""
    handles_gaps = False
    """Whether `fit` accepts the NaN that then remain."""
    is_exact = False
    """Whether it is known without error, as the correlation at lag 0 is."""
    is_thread_safe = True
    has_cheap_blocks = False
    """Whether a block costs O(1), as opposed to O(its size)."""
    cost_per_value = 1.0
    """Rough nanoseconds for each value of a fit or block, to refuse hopeless work early."""
    longest: float = math.inf
    """The most values that one series may have."""
    linear_alternative = "use a built-in statistic or chunks()"
    """What to tell those whose series is longer."""

    @property
    def label(self) -> str:
        return self.name

    @abstractmethod
    def fit(self, values: Floats) -> Fit:
        """The estimate and recursive scale of each row."""
