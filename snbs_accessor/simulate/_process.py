"""The interface that every simulated model shares."""

import math
from abc import ABC, abstractmethod
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Lags = NDArray[np.int64]


class Process(ABC):
    """A stationary time series model with a known mean."""

    @property
    def mean(self) -> float:
        """The true mean."""
        return 0.0

    def sample(
        self,
        n: int,
        size: int | tuple[int, ...] = (),
        *,
        rng: int | np.random.SeedSequence | np.random.Generator | None = None,
    ) -> Floats:
        """Draw independent series.

        Parameters
        ----------
        n : int
            The length of each series.
        size : int or tuple of int, optional
            How many series, as the leading shape. The default is a single series.
        rng : int, SeedSequence or Generator, optional
            The source of randomness, as `numpy.random.default_rng` takes it.

        Returns
        -------
        ndarray
            float64 values of shape ``(*size, n)``.
        """
        shape = size if isinstance(size, tuple) else (size,)
        require_count("n", n)
        for length in shape:
            require_count("size", length)
        series = self._draw(math.prod(shape), int(n), np.random.default_rng(rng))
        return np.ascontiguousarray(series).reshape(*shape, n)

    def autocovariance(self, lags: ArrayLike) -> Floats:
        """The true autocovariances.

        Parameters
        ----------
        lags : int or array of int
            The lags themselves, not a count of them. Lag 0 gives the variance, which may be
            infinite.

        Returns
        -------
        ndarray
            One value per lag, in the shape of ``lags``.

        Raises
        ------
        NotImplementedError
            If the model's autocovariances have no known formula.
        """
        requested = np.asarray(lags)
        if requested.size == 0:
            return np.empty(requested.shape)
        if requested.dtype.kind not in "iu":
            raise TypeError(f"lags must be integers, got {lags!r}")
        distances = np.abs(requested.astype(np.int64)).ravel()
        return self._autocovariance(distances).reshape(requested.shape)

    @property
    def _variance(self) -> float:
        return float(self.autocovariance(0))

    @property
    def _is_gaussian(self) -> bool:
        return False

    @abstractmethod
    def _draw(self, count: int, n: int, rng: np.random.Generator) -> Floats:
        """A (count, n) matrix of independent series."""

    def _autocovariance(self, lags: Lags) -> Floats:
        """The autocovariances at a flat array of lags, none negative."""
        raise NotImplementedError(f"the autocovariances of {self!r} have no known formula")


class WhiteNoise(Process):
    """A process with mean zero and no autocorrelation, though perhaps not independent."""

    @property
    @abstractmethod
    def _variance(self) -> float: ...

    def _autocovariance(self, lags: Lags) -> Floats:
        return np.where(lags == 0, self._variance, 0.0)


def require_count(name: str, value: object) -> None:
    if not isinstance(value, Integral) or int(value) < 1:
        raise ValueError(f"{name} must be a positive integer, got {value!r}")


def require_between(name: str, value: float, low: float, high: float = math.inf) -> None:
    if not low < value < high:
        raise ValueError(f"{name} must lie strictly between {low} and {high}, got {value!r}")


def burn_in(decay: float) -> int:
    """The steps after which a start that fades like ``decay ** t`` is down to 1e-12."""
    return math.ceil(math.log(1e-12) / math.log(decay)) if decay > 0 else 0
