"""What a statistic must provide."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

from ..._types import Floats, Ints
from ..fit import Fit
from ..sample import Gaps


class Statistic(ABC):
    name: str
    """What methods list to say they support it."""
    lag = 0
    bounds = (-math.inf, math.inf)
    degree: int | None = 1
    """The power of the data's units that it carries; None if unknown."""
    gaps: Gaps = "close"
    """What the engine does with missing values first."""
    accepts_nan = False
    """Whether `fit` accepts the NaN that then remain."""
    is_exact = False
    """Whether it is known without error, as the correlation at lag 0 is."""
    is_thread_safe = True
    has_cheap_blocks = False
    """Whether a block costs O(1), as opposed to O(its size)."""
    shares_blocks = False
    """Whether it has `window_moments`, so that overlapping windows can share their blocks."""
    cost_per_value = 1.0
    """Rough nanoseconds for each value of a fit or block, to refuse hopeless work early."""
    longest: float = math.inf
    """The most values that one series may have."""
    too_long = ""
    """Why, and the way out, with {length} for the values that it was given."""

    @property
    def label(self) -> str:
        return self.name

    @abstractmethod
    def fit(self, values: Floats) -> Fit:
        """The estimate and recursive scale of each row."""

    def fit_together(
        self, statistics: Sequence["Statistic"], values: Floats, blocks: Sequence[tuple[int, int]]
    ) -> list[Fit]:
        """`fit` for statistics that differ from this one in their lag, which can share passes.

        `blocks` holds the size and step whose pivots each will be asked for first, or is empty.
        """
        return [statistic.fit(values) for statistic in statistics]

    def window_moments(self, x: Floats, starts: Ints, stops: Ints) -> Floats:
        """The estimates and scales (2, windows) of windows over one series, in ascending order."""
        raise NotImplementedError
