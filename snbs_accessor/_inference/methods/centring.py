"""The centring of an influence series: by its mean, or by its season."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._types import Bools, Floats
from ..seasons import SeasonFit


@dataclass(frozen=True, slots=True)
class Centring:
    """How to centre and average series made from the values: plainly, or over a season."""

    anomalies: Callable[[Floats], Floats]
    """Takes the mean out of a series made from the values, and their season if they have one."""
    weights: Floats | None = None
    """(rows, time), as some parts of the season are seen more often than others."""
    cycle: Floats | None = None
    """(rows, time): the values' own average cycle."""
    widening: Floats | float = 1.0
    """By how much the fit of that cycle widens the mean's interval."""

    @classmethod
    def without_season(cls) -> "Centring":
        return cls(_centred)

    @classmethod
    def with_season(
        cls, values: Floats, fit: Callable[[Floats, bool], SeasonFit]
    ) -> tuple["Centring", SeasonFit]:
        """`fit` takes a series, and whether its weights are wanted."""
        own = fit(values, True)
        cycle = values - own.anomalies
        return cls(
            lambda series: fit(series, False).widened(), own.weights, cycle, own.widening
        ), own

    def mean(self, values: Floats | Bools) -> Floats:
        if self.weights is None:
            return np.asarray(values.mean(axis=1))
        return np.asarray((values * self.weights).sum(axis=1) / self.weights.sum(axis=1))


def _centred(series: Floats) -> Floats:
    return np.asarray(series - series.mean(axis=1, keepdims=True))
