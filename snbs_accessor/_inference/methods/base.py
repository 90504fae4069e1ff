"""What a method must provide. The defaults are self-normalized block sampling."""

import math
from collections.abc import Iterator

from ..._types import Floats, Ints
from ..blocks import BlockRule, sample_blocks
from ..fit import Fit
from ..reference import FromPivots, Reference
from ..statistics import Statistic

References = Iterator[tuple[Ints, float, Reference]]
"""Groups of rows, each with its block size (NaN if none) and the distribution of its pivot."""


class Method:
    name = "snbs"
    statistics: tuple[str, ...] | None = None
    """Names of the statistics it serves; None for all."""
    takes_block_options = True
    has_cheap_blocks = False
    """Whether blocks are cheap whatever the statistic, so that the default step is 1."""
    handles_gaps = True
    levels = (0.0, 1.0)
    """The range of confidence levels it serves."""

    def fit(self, statistic: Statistic, values: Floats) -> Fit:
        return statistic.fit(values)

    def references(self, fit: Fit, rows: Ints, counts: Ints, rule: BlockRule) -> References:
        """The distributions for `rows`, which all have enough values and a positive scale."""
        for group, size, pivots in sample_blocks(fit, rows, counts, rule):
            yield group, size, FromPivots(pivots)

    def cost(self, statistic: Statistic, lengths: Floats, rule: BlockRule) -> Floats:
        """Rough nanoseconds for series of these lengths."""
        return statistic.cost_per_value * (lengths + rule.values_visited(lengths))


def whole_part(number: float) -> int:
    """The floor, unmoved by rounding: 1024 ** 0.7 is 128, though it computes as 127.99..."""
    return math.floor(round(number, 9))
