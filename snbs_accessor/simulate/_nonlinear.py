"""Short-memory processes defined by a nonlinear recursion."""

import math
from dataclasses import dataclass

import numpy as np

from ._process import Floats, Process, WhiteNoise, burn_in, require_between


@dataclass(frozen=True)
class ThresholdAR(Process):
    """The threshold autoregression ``x[t] = rho |x[t-1]| + e[t]``, with standard normal noise.

    Parameters
    ----------
    rho : float
        The coefficient, in (-1, 1). Bai, Taqqu and Zhang (2016) use 0.5.

    Examples
    --------
    >>> round(ThresholdAR(0.5).mean, 4)
    0.4607
    """

    rho: float

    def __post_init__(self) -> None:
        require_between("rho", self.rho, -1, 1)

    @property
    def mean(self) -> float:
        """The true mean."""
        return self.rho * math.sqrt(2 / math.pi / (1 - self.rho**2))

    def _draw(self, count: int, n: int, rng: np.random.Generator) -> Floats:
        series = rng.standard_normal((n + 1, count))
        # |x| is distributed as in the linear autoregression, so this start is stationary.
        series[0] /= math.sqrt(1 - self.rho**2)
        for t in range(1, n + 1):
            series[t] += self.rho * np.abs(series[t - 1])
        return series[1:].T


@dataclass(frozen=True, kw_only=True)
class GARCH(WhiteNoise):
    """GARCH(1, 1): ``x[t]`` is normal with variance ``v[t] = c + a x[t-1] ** 2 + b v[t-1]``.

    The slides of Taqqu (2016) omit the square, which would let the variance go negative.

    Parameters
    ----------
    c : float
        The constant, above 0.
    a, b : float
        The weights, not negative and with a sum below 1. ``b = 0`` gives ARCH(1).
    """

    c: float
    a: float
    b: float

    def __post_init__(self) -> None:
        require_between("c", self.c, 0)
        if not (self.a >= 0 and self.b >= 0 and self.a + self.b < 1):
            raise ValueError(
                f"a and b must be at least 0 with a sum below 1, got a={self.a!r}, b={self.b!r}"
            )

    @property
    def _variance(self) -> float:
        return self.c / (1 - self.a - self.b)

    def _draw(self, count: int, n: int, rng: np.random.Generator) -> Floats:
        series = rng.standard_normal((burn_in(self.a + self.b) + n, count))
        variance = np.full(count, self._variance)
        for values in series:
            values *= np.sqrt(variance)
            variance = self.c + self.a * values**2 + self.b * variance
        return series[-n:].T
