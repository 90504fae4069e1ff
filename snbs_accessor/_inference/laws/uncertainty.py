"""What a method knows about some estimates: bounds at any level, and a value's chances."""

from abc import ABC, abstractmethod

import numpy as np

from ..._types import Floats, Ints
from .. import notes
from ..fit import Fit, take
from .reference import Reference


def tail_share(side: str, level: float) -> float:
    """The chance left beyond one bound, or beyond both of a symmetric interval."""
    return (1 - level) / (2 if side == "equal-tailed" else 1)


class Uncertainty(ABC):
    """Each array has one entry for each series of a group."""

    counts: Ints | None = None
    """The number of pivots behind each distribution; None if it is continuous."""
    cautions: Ints | None = None
    """A note for each series, for whatever is concluded from it that has no note of its own."""

    @abstractmethod
    def bounds(self, side: str, level: float) -> tuple[Floats, Floats, Ints]:
        """The low and high bounds and a note. The open end of a one-sided interval is ignored."""

    @abstractmethod
    def tails(self, value: float, fold: bool) -> tuple[Floats, Floats]:
        """The chances that a lower bound is at most `value`, and an upper bound at least it.

        With `fold`, the bounds are those of symmetric intervals.
        """

    @abstractmethod
    def pivot(self, value: float) -> Floats:
        """The estimate's distance from `value`, in units of the method's scale."""


class FromPivot(Uncertainty):
    """An estimate and a scale, with the distribution of the error over the scale."""

    def __init__(self, estimate: Floats, scale: Floats, reference: Reference) -> None:
        self.estimate, self.scale, self.reference = estimate, scale, reference
        self.counts = reference.counts

    @classmethod
    def of(cls, fit: Fit, rows: Ints, reference: Reference) -> "FromPivot":
        return cls(take(fit.estimate, rows), take(fit.scale, rows), reference)

    def bounds(self, side: str, level: float) -> tuple[Floats, Floats, Ints]:
        estimate, scale, reference = self.estimate, self.scale, self.reference
        if side == "symmetric":
            size = reference.quantile(level, True)
            margin = scale * size
            low, high = estimate - margin, estimate + margin
        else:
            alpha = tail_share(side, level)
            upper = 0.0 if side == "less" else reference.quantile(1 - alpha, False)
            lower = 0.0 if side == "greater" else reference.quantile(alpha, False)
            low, high = estimate - scale * upper, estimate - scale * lower
            size = np.abs(upper) + np.abs(lower)
        note = np.zeros(len(size), np.int64)
        if len(size) == 1 and 0 < size[0] < np.inf:
            return low, high, note
        if np.count_nonzero(np.isfinite(size)) < len(size):
            note += notes.INFINITE_BOUND * np.isinf(size) + notes.BLOCK_MISFIT * np.isnan(size)
        if self.counts is not None and np.count_nonzero(size) < len(size):
            note[size == 0] = notes.TIED_BLOCKS
        return low, high, note

    def tails(self, value: float, fold: bool) -> tuple[Floats, Floats]:
        return self.reference.tails(self.estimate, self.scale, value, fold)

    def pivot(self, value: float) -> Floats:
        return (self.estimate - value) / self.scale
