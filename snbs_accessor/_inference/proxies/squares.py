"""The variance and the standard deviation, by the mean of the squared deviations."""

from dataclasses import dataclass, replace

import numpy as np

from ..._types import Floats, Ints
from ..fit import rescale, take
from .base import Link, Proxy, Setting


def by_squares(values: Floats, root: bool, setting: Setting) -> Proxy:
    working, unit = rescale(values)
    working = working - working[:, :1]
    deviations = working - setting.mean(working)[:, None]
    variance = setting.mean(deviations**2)
    deviations /= np.sqrt(variance)[:, None]
    np.nan_to_num(deviations, copy=False)
    series = setting.anomalies(deviations**2)
    estimate = np.sqrt(variance) * unit if root else variance * unit**2
    return Proxy(estimate, series, _Ratio(estimate, 0.5 if root else 1.0))


@dataclass(frozen=True, slots=True)
class _Ratio(Link):
    """A shift of s multiplies the variance by 1 + s; one of -s divides it by 1 + s."""

    estimate: Floats
    power: float

    def take(self, rows: Ints) -> "_Ratio":
        return replace(self, estimate=take(self.estimate, rows))

    def value(self, shift: Floats) -> Floats:
        ratio = np.where(shift > 0, 1 + shift, 1 / (1 - shift))
        return np.asarray(self.estimate * ratio**self.power)

    def shifts(self, value: float) -> tuple[Floats, Floats]:
        ratio = (max(value, 0.0) / self.estimate) ** (1 / self.power)
        shift = np.where(ratio > 1, ratio - 1, 1 - 1 / ratio)
        return shift, shift
