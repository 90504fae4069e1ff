"""A statistic whose error is, on some rising scale, the error of another series' mean."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._types import Bools, Floats, Ints
from ..fit import take
from ..laws.uncertainty import FromPivot, Uncertainty
from ..seasons import SeasonFit


class Link(ABC):
    """For each row, a map from shifts of that mean to values of the statistic. It never falls."""

    @abstractmethod
    def take(self, rows: Ints) -> "Link": ...

    @abstractmethod
    def value(self, shift: Floats) -> Floats: ...

    @abstractmethod
    def shifts(self, value: float) -> tuple[Floats, Floats]:
        """The least shift that gives at least `value`, and the most that gives at most it."""

    def notes(self, side: str, low: Floats, high: Floats) -> Ints | int:
        return 0


@dataclass(frozen=True, slots=True)
class Stretched(Link):
    """A link whose shifts count `below` times going down, and `above` times going up."""

    link: Link
    below: Floats
    above: Floats

    def take(self, rows: Ints) -> "Stretched":
        return Stretched(self.link.take(rows), take(self.below, rows), take(self.above, rows))

    def value(self, shift: Floats) -> Floats:
        return self.link.value(shift * self._factor(shift))

    def shifts(self, value: float) -> tuple[Floats, Floats]:
        least, most = self.link.shifts(value)
        return least / self._factor(least), most / self._factor(most)

    def notes(self, side: str, low: Floats, high: Floats) -> Ints | int:
        return self.link.notes(side, low, high)

    def _factor(self, shift: Floats) -> Floats:
        return np.where(shift > 0, self.above, self.below)


@dataclass(frozen=True, slots=True)
class Proxy:
    estimate: Floats
    series: Floats
    """(rows, time), with a mean of zero."""
    link: Link


@dataclass(frozen=True, slots=True)
class Setting:
    """What the making of a proxy depends on, besides the values."""

    anomalies: Callable[[Floats], Floats]
    """Takes the mean out of a series made from the values, and their season if they have one."""
    weights: Floats | None = None
    """(rows, time), as some parts of the season are seen more often than others."""
    cycle: Floats | None = None
    """(rows, time): the values' own average cycle."""
    widening: Floats | float = 1.0
    """By how much the fit of that cycle widens the mean's interval."""

    @classmethod
    def without_season(cls) -> "Setting":
        return cls(_centred)

    @classmethod
    def with_season(
        cls, values: Floats, fit: Callable[[Floats, bool], SeasonFit]
    ) -> tuple["Setting", SeasonFit]:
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


class Linked(Uncertainty):
    """The uncertainty of the proxy's mean, carried over to the statistic."""

    def __init__(self, mean: FromPivot, link: Link) -> None:
        self.scale, self.reference, self.link = mean.scale, mean.reference, link
        self.counts, self.cautions = mean.counts, mean.cautions

    def bounds(self, side: str, level: float) -> tuple[Floats, Floats, Ints]:
        low, high, note = self._from(np.zeros(len(self.scale))).bounds(side, level)
        low, high = self.link.value(low), self.link.value(high)
        return low, high, np.where(note == 0, self.link.notes(side, low, high), note)

    def tails(self, value: float, fold: bool) -> tuple[Floats, Floats]:
        least, most = self._shifts(value)
        if fold:
            return self._from(np.clip(0.0, least, most)).tails(0.0, True)
        return self._from(most).tails(0.0, False)[0], self._from(least).tails(0.0, False)[1]

    def pivot(self, value: float) -> Floats:
        return np.asarray(0.0 - np.clip(0.0, *self.link.shifts(value)) / self.scale)

    def _shifts(self, value: float) -> tuple[Floats, Floats]:
        """Kept finite, as the laws need, though far beyond any bound."""
        far = 1e150 * self.scale
        least, most = self.link.shifts(value)
        return least.clip(-far, far), most.clip(-far, far)

    def _from(self, shift: Floats) -> FromPivot:
        return FromPivot(-shift, self.scale, self.reference)


def _centred(series: Floats) -> Floats:
    return np.asarray(series - series.mean(axis=1, keepdims=True))
