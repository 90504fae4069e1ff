"""Linear processes whose autocovariances fade like a power of the lag."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np

from ._arma import ARMA, StudentT, lagged_products
from ._process import Floats, Lags, Process, burn_in, require_between, require_count

_VALUES_PER_BATCH = 1 << 21


@dataclass(frozen=True)
class FractionalGaussianNoise(Process):
    """Fractional Gaussian noise of unit variance, drawn exactly.

    Parameters
    ----------
    hurst : float
        The Hurst index, in (0, 1). The variance of the mean of n values is ``n ** (2 hurst - 2)``:
        0.5 is white noise, and more is long memory.

    Examples
    --------
    >>> FractionalGaussianNoise(0.75).autocovariance([0, 1, 100]).round(4)
    array([1.    , 0.4142, 0.0375])
    """

    hurst: float

    def __post_init__(self) -> None:
        require_between("hurst", self.hurst, 0, 1)

    @property
    def _is_gaussian(self) -> bool:
        return True

    def _draw(self, count: int, n: int, rng: np.random.Generator) -> Floats:
        return _draw_gaussian(self._autocovariance, count, n, rng)

    def _autocovariance(self, lags: Lags) -> Floats:
        power = 2 * self.hurst
        far = np.maximum(lags, 2).astype(np.float64)
        # The second difference of lag ** power, in a form that keeps its digits at large lags.
        bend = np.expm1(power * np.log1p(1 / far)) + np.expm1(power * np.log1p(-1 / far))
        return np.select([lags == 0, lags == 1], [1.0, 2 ** (power - 1) - 1], far**power * bend / 2)


@dataclass(frozen=True)
class ARFIMA(Process):
    """The process ``(1 - ar B) (1 - B) ** d x = e``, with noise ``e`` of unit variance.

    Parameters
    ----------
    d : float
        The memory parameter, in (-0.5, 0.5). The Hurst index is ``d + 0.5``.
    ar : float, default 0
        The autoregressive coefficient, in (-1, 1).
    df : float, optional
        Use Student's t noise with these degrees of freedom (above 2), as McElroy and Jach (2012)
        do. The default is Gaussian noise.

    Notes
    -----
    With t noise, the shocks from more than 2n + 100 steps before the sample are replaced by one
    Gaussian term of the same variance. Dropping them would lose a tenth of the variance at
    d = 0.4 and n = 500.

    Examples
    --------
    >>> ARFIMA(0.4, df=3.5).autocovariance([1, 20]).round(4)
    array([1.3801, 0.7634])
    """

    d: float
    _: KW_ONLY
    ar: float = 0.0
    df: float | None = None

    def __post_init__(self) -> None:
        require_between("d", self.d, -0.5, 0.5)
        require_between("ar", self.ar, -1, 1)
        if self.df is not None:
            require_between("df", self.df, 2)

    @property
    def _is_gaussian(self) -> bool:
        return self.df is None

    def _draw(self, count: int, n: int, rng: np.random.Generator) -> Floats:
        length = n + burn_in(abs(self.ar))
        if self.df is None:
            series = _draw_gaussian(self._fractional_autocovariance, count, length, rng)
        else:
            series = self._draw_fractional(StudentT(self.df, standardize=True), count, length, rng)
        return ARMA(ar=[self.ar])._filter(series)[:, -n:] if self.ar else series

    def _draw_fractional(
        self, noise: Process, count: int, n: int, rng: np.random.Generator
    ) -> Floats:
        from scipy.signal import fftconvolve

        length = 3 * n + 100
        steps = np.arange(1, length)
        weights = np.cumprod(np.r_[1.0, (steps - 1 + self.d) / steps])
        shocks = noise._draw(count, length, rng)
        recent = fftconvolve(shocks, weights[None], axes=-1)[:, length - n : length]
        missing = self._fractional_variance - np.cumsum(weights**2)[-n:]
        distant = rng.standard_normal((count, 1)) * np.sqrt(np.maximum(missing, 0))
        return np.asarray(recent + distant, dtype=np.float64)

    @property
    def _fractional_variance(self) -> float:
        return math.gamma(1 - 2 * self.d) / math.gamma(1 - self.d) ** 2

    def _fractional_autocovariance(self, lags: Lags) -> Floats:
        steps = np.arange(1, lags.max() + 1)
        ratios = (steps - 1 + self.d) / (steps - self.d)
        return np.asarray(np.cumprod(np.r_[self._fractional_variance, ratios])[lags])

    def _autocovariance(self, lags: Lags) -> Floats:
        reach = burn_in(abs(self.ar))
        offsets = np.arange(-reach, reach + 1)
        autoregressive = self.ar ** np.abs(offsets) / (1 - self.ar**2)
        fractional = self._fractional_autocovariance(
            np.abs(np.arange(-reach, lags.max() + reach + 1))
        )
        return np.asarray(np.convolve(fractional, autoregressive, "valid")[lags], dtype=np.float64)


@dataclass(frozen=True)
class PowerLawLinear(Process):
    """The moving average of standard normal noise with weights ``(1 + j) ** (d - 1)``.

    This is model (a) of Bai, Taqqu and Zhang (2016). `Squared` of it is their model (b), and
    `StudentMarginal` of it with 1.5 degrees of freedom their model (c).

    Parameters
    ----------
    d : float
        The memory parameter, below 0.5. The memory is long above 0.
    terms : int
        The number of weights, j = 0, ..., terms - 1. The paper uses ``int(n ** 1.5)``.
    log_offset : float, optional
        Multiply the weights by ``log(log_offset + j)``, for the starred models. The paper prints
        an offset of 1; its Table 2 is matched with ``math.e``.
    """

    d: float
    _: KW_ONLY
    terms: int
    log_offset: float | None = None

    def __post_init__(self) -> None:
        require_between("d", self.d, -math.inf, 0.5)
        require_count("terms", self.terms)
        if self.log_offset is not None:
            require_between("log_offset", self.log_offset, 0)

    @property
    def _is_gaussian(self) -> bool:
        return True

    @cached_property
    def _padded_autocovariances(self) -> Floats:
        j = np.arange(self.terms, dtype=np.float64)
        weights = (1 + j) ** (self.d - 1)
        if self.log_offset is not None:
            weights *= np.log(self.log_offset + j)
        return np.append(lagged_products(weights), 0.0)

    def _draw(self, count: int, n: int, rng: np.random.Generator) -> Floats:
        return _draw_gaussian(self._autocovariance, count, n, rng)

    def _autocovariance(self, lags: Lags) -> Floats:
        return self._padded_autocovariances[np.minimum(lags, self.terms)]


def _draw_gaussian(
    autocovariance: Callable[[Lags], Floats], count: int, n: int, rng: np.random.Generator
) -> Floats:
    """Exact Gaussian series, by embedding their covariance matrix in a circulant one."""
    from scipy import fft

    half = fft.next_fast_len(n, real=True)
    while True:
        row = autocovariance(np.arange(half + 1))
        eigenvalues = fft.rfft(np.r_[row, row[-2:0:-1]]).real
        if eigenvalues.min() >= -1e-9 * eigenvalues.max():
            break
        # Ends for a moving average at the latest when the circle holds all its terms.
        half *= 2
    amplitudes = np.sqrt(np.maximum(eigenvalues, 0) * half)
    amplitudes[[0, -1]] *= math.sqrt(2)  # irfft drops the imaginary part of these two

    series = np.empty((count, n))
    rows = max(1, _VALUES_PER_BATCH // half)
    for start in range(0, count, rows):
        batch = series[start : start + rows]
        spectrum = rng.standard_normal((len(batch), 2 * (half + 1))).view(np.complex128)
        batch[:] = fft.irfft(spectrum * amplitudes, 2 * half)[:, :n]
    return series
