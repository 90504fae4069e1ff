"""Independent noise and the short-memory linear filters of it."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from ._process import Floats, Lags, Process, WhiteNoise, burn_in, require_between


@dataclass(frozen=True)
class Normal(WhiteNoise):
    """Independent standard normal values."""

    @property
    def _variance(self) -> float:
        return 1.0

    @property
    def _is_gaussian(self) -> bool:
        return True

    def _draw(self, count: int, n: int, rng: np.random.Generator) -> Floats:
        return rng.standard_normal((count, n))


@dataclass(frozen=True)
class StudentT(WhiteNoise):
    """Independent values from Student's t distribution.

    Parameters
    ----------
    df : float
        Degrees of freedom, above 1. The variance is infinite up to 2.
    standardize : bool, default False
        Scale to unit variance, which needs ``df`` above 2.
    """

    df: float
    _: KW_ONLY
    standardize: bool = False

    def __post_init__(self) -> None:
        require_between("df", self.df, 2 if self.standardize else 1)

    @property
    def _variance(self) -> float:
        if self.standardize:
            return 1.0
        return self.df / (self.df - 2) if self.df > 2 else math.inf

    def _draw(self, count: int, n: int, rng: np.random.Generator) -> Floats:
        factor = math.sqrt((self.df - 2) / self.df) if self.standardize else 1.0
        return factor * rng.standard_t(self.df, (count, n))


@dataclass(frozen=True, kw_only=True)
class ARMA(Process):
    """The process ``x[t] = ar[0] x[t-1] + ... + e[t] + ma[0] e[t-1] + ...``.

    Parameters
    ----------
    ar, ma : sequence of float, optional
        The coefficients from lag 1 on. The autoregression must be stationary.
    noise : Process, default Normal()
        The uncorrelated noise ``e``: `Normal`, `StudentT`, `GARCH` or one of the uncorrelated
        models of `shao_model`.

    Examples
    --------
    >>> ARMA(ar=[0.5]).autocovariance([0, 1, 2]).round(4)
    array([1.3333, 0.6667, 0.3333])
    >>> ARMA(ma=[2], noise=StudentT(1.5)).sample(100, rng=0).shape
    (100,)
    """

    ar: Sequence[float] = ()
    ma: Sequence[float] = ()
    noise: Process = field(default_factory=Normal)

    def __post_init__(self) -> None:
        for name in ("ar", "ma"):
            coefficients = np.asarray(getattr(self, name), dtype=np.float64)
            if coefficients.ndim != 1 or not np.isfinite(coefficients).all():
                raise ValueError(
                    f"{name} must be a list of finite coefficients, such as [0.5], "
                    f"got {getattr(self, name)!r}"
                )
            object.__setattr__(self, name, tuple(coefficients.tolist()))
        if not isinstance(self.noise, WhiteNoise):
            raise TypeError(f"noise must be uncorrelated, such as Normal(), got {self.noise!r}")
        # The margin catches unit roots that rounding puts just inside the circle.
        if self._slowest_decay > 1 - 1e-7:
            raise ValueError(f"ar={self.ar} is not stationary; use smaller coefficients")

    @property
    def _is_gaussian(self) -> bool:
        return self.noise._is_gaussian

    @property
    def _slowest_decay(self) -> float:
        return float(np.abs(np.roots([1.0, *(-a for a in self.ar)])).max(initial=0.0))

    @property
    def _memory(self) -> int:
        return burn_in(self._slowest_decay) + len(self.ar) + len(self.ma)

    def _filter(self, noise: Floats) -> Floats:
        from scipy.signal import lfilter

        return np.asarray(lfilter([1.0, *self.ma], [1.0, *(-a for a in self.ar)], noise))

    def _draw(self, count: int, n: int, rng: np.random.Generator) -> Floats:
        return self._filter(self.noise._draw(count, self._memory + n, rng))[:, -n:]

    def _autocovariance(self, lags: Lags) -> Floats:
        if math.isinf(self.noise._variance):
            raise NotImplementedError(f"{self!r} has infinite variance, so no autocovariances")
        impulse = np.zeros(self._memory + int(lags.max()) + 1)
        impulse[0] = 1.0
        return self.noise._variance * lagged_products(self._filter(impulse))[lags]


def lagged_products(weights: Floats) -> Floats:
    """The sums of ``weights[j] * weights[j + h]`` for h = 0, ..., len(weights) - 1."""
    from scipy.signal import correlate

    return np.asarray(correlate(weights, weights)[len(weights) - 1 :], dtype=np.float64)
