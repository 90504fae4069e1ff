"""The random family of processes on which the calibrated rule is fitted.

A member pairs a random kind of dependence with a random marginal law and a random length.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import signal, special

from snbs_accessor import simulate
from snbs_accessor._inference.calibration.features import MAX_LENGTH
from snbs_accessor.simulate._long_memory import _draw_gaussian

MAX_HURST = 0.93
MIN_TAIL_INDEX = 1.15
# One-sided tails are much harder: most samples lack the rare values that hold up the mean.
MIN_ONE_SIDED_TAIL_INDEX = 1.25

Shape = tuple[int, int]
Rng = np.random.Generator


def draw_member(count: int, rng: Rng) -> np.ndarray:
    """`count` series from one random member of the family. Their true mean is zero."""
    shortest = 10 if rng.random() < 0.5 else 100
    shape = (count, round(log_uniform(shortest, MAX_LENGTH, rng)))
    kind = pick(KINDS, rng)
    series = kind(shape, rng)
    if rng.random() < 0.06:
        series += season(shape, rng) * np.median(series.std(axis=1))
    return series


def pick(shares: dict, rng: Rng):
    weights = np.array(list(shares.values()), dtype=float)
    return list(shares)[rng.choice(len(shares), p=weights / weights.sum())]


def log_uniform(low: float, high: float, rng: Rng) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def tail_index(lowest: float, rng: Rng) -> float:
    return 1 / rng.uniform(0.1, 1 / lowest)


def season(shape: Shape, rng: Rng) -> np.ndarray:
    period = log_uniform(2, shape[1] / 3, rng)
    cycles = np.arange(shape[1]) / period + rng.random((shape[0], 1))
    return log_uniform(0.3, 10, rng) * np.cos(2 * np.pi * cycles)


def short_memory(n: int, rng: Rng) -> simulate.ARMA:
    match pick({"white": 3, "mild": 3, "slow": 3, "cyclic": 1}, rng):
        case "white":
            return simulate.ARMA()
        case "mild":
            ma = [rng.uniform(-0.8, 1)] if rng.random() < 0.5 else []
            return simulate.ARMA(ar=[rng.uniform(-0.7, 0.7)], ma=ma)
        case "slow":
            return simulate.ARMA(ar=[math.exp(-1 / log_uniform(1, max(n / 10, 2), rng))])
        case _:
            radius = math.exp(-1 / log_uniform(0.7, max(n / 30, 1), rng))
            angle = log_uniform(min(20 / n, 1), 3, rng)
            return simulate.ARMA(ar=[2 * radius * math.cos(angle), -(radius**2)])


@dataclass(frozen=True)
class CauchyCovariance(simulate.Process):
    """Gaussian, with autocovariance (1 + (lag / reach) ** smoothness) ** -power.

    It wanders like a non-stationary series over short spans and has long memory beyond. Without
    it, the rule takes every smooth series for an autoregression and is far too narrow.
    """

    reach: float
    smoothness: float
    power: float

    def _autocovariance(self, lags: np.ndarray) -> np.ndarray:
        return (1 + (lags / self.reach) ** self.smoothness) ** -self.power

    def _draw(self, count: int, n: int, rng: Rng) -> np.ndarray:
        return _draw_gaussian(self._autocovariance, count, n, rng)


def smooth_long_memory(n: int, hurst: float, rng: Rng) -> CauchyCovariance:
    """With the given Hurst index at the scale of the whole series."""
    reach, smoothness = log_uniform(0.5, max(n / 10, 1), rng), rng.uniform(0.2, 1)
    power = (2 - 2 * hurst) / smoothness * (1 + (reach / n) ** smoothness)
    return CauchyCovariance(reach, smoothness, power)


def long_memory(n: int, rng: Rng) -> simulate.Process:
    # Worst cases sit at the edge of the family, so the edge gets extra members.
    hurst = rng.uniform(*pick({(0.1, 0.5): 3, (0.5, 0.85): 10, (0.85, MAX_HURST): 7}, rng))
    match pick({"fgn": 2, "fractional": 1, "arfima": 1, "smooth": 1.5 * (hurst > 0.7)}, rng):
        case "smooth":
            return smooth_long_memory(n, hurst, rng)
        case "fgn":
            return simulate.FractionalGaussianNoise(hurst)
        case "fractional":
            return simulate.ARFIMA(hurst - 0.5)
        case _:
            return simulate.ARFIMA(hurst - 0.5, ar=rng.uniform(-0.5, min(0.85, n / 100)))


def gaussian(shape: Shape, rng: Rng) -> np.ndarray:
    """Unit-variance series with short memory, long memory or a sum of the two."""
    count, n = shape
    share = pick({0.0: 7, 1.0: 11, rng.uniform(0.1, 0.9): 2}, rng)
    series = np.zeros(shape)
    for memory, weight in ((long_memory, share), (short_memory, 1 - share)):
        if weight:
            process = memory(n, rng)
            series += process.sample(n, count, rng=rng) * np.sqrt(
                weight / process.autocovariance(0)
            )
    return series


def positive_noise(shape: Shape, lowest_index: float, rng: Rng) -> np.ndarray:
    """Independent positive values with mean 1."""
    index = tail_index(lowest_index, rng)
    match pick({"gamma": 1, "lognormal": 1, "pareto": 2, "inverse chi": 2, "beta prime": 3}, rng):
        case "gamma":
            k = log_uniform(0.2, 5, rng)
            return rng.gamma(k, 1 / k, shape)
        case "lognormal":
            sigma = rng.uniform(0.3, 1.5)
            return rng.lognormal(-(sigma**2) / 2, sigma, shape)
        case "pareto":
            return (1 + rng.pareto(index, shape)) * (index - 1) / index
        case "inverse chi":
            mean = math.gamma((index - 1) / 2) / math.gamma(index / 2)
            return rng.standard_gamma(index / 2, shape) ** -0.5 / mean
        case _:
            k = log_uniform(0.4, 5, rng)
            return rng.gamma(k, (index - 1) / k, shape) / rng.standard_gamma(index, shape)


def centred_noise(shape: Shape, rng: Rng, lowest_index: float = MIN_TAIL_INDEX) -> np.ndarray:
    """Independent values with mean 0: heavy-tailed, skewed or both."""
    lowest_skewed = max(lowest_index, MIN_ONE_SIDED_TAIL_INDEX)
    match pick({"student": 2, "stable": 1, "positive": 2}, rng):
        case "student":
            return rng.standard_t(tail_index(lowest_index, rng), shape)
        case "stable":
            # The method of Chambers, Mallows and Stuck.
            index = rng.uniform(lowest_skewed, 2)
            tilt = math.atan(rng.random() * math.tan(math.pi * index / 2))
            angle = rng.uniform(-np.pi / 2, np.pi / 2, shape)
            ratio = np.cos((1 - index) * angle - tilt) / rng.standard_exponential(shape)
            body = np.sin(index * angle + tilt) / np.cos(angle) ** (1 / index)
            return body * ratio ** (1 / index - 1)
        case _:
            return positive_noise(shape, lowest_skewed, rng) - 1


def transformed(function: Callable[[np.ndarray], np.ndarray], shape: Shape, rng: Rng) -> np.ndarray:
    """A function of a Gaussian series, less its mean."""
    grid = np.linspace(-12, 12, 48_001)
    mean = np.average(function(grid), weights=np.exp(-(grid**2) / 2))
    return function(gaussian(shape, rng)) - mean


def heavy_marginal(shape: Shape, rng: Rng) -> np.ndarray:
    """Power-law tails on both sides, of equal weight or not."""
    index = tail_index(MIN_TAIL_INDEX, rng)
    left = rng.uniform(0.3, 1) if rng.random() < 0.3 else 1.0
    z = gaussian(shape, rng)
    size = (2 * special.ndtr(-np.abs(z))) ** (-1 / index) - 1
    return np.where(z > 0, size, -left * size) - (1 - left) / (2 * (index - 1))


def lognormal(shape: Shape, rng: Rng) -> np.ndarray:
    sigma = rng.uniform(0.2, 1.4)
    return transformed(lambda z: np.exp(sigma * z), shape, rng)


def folded(shape: Shape, rng: Rng) -> np.ndarray:
    shift, power = max(0.0, rng.uniform(-1, 1.5)), rng.uniform(0.7, 2.5)
    return transformed(lambda z: np.abs(z + shift) ** power, shape, rng)


def censored(shape: Shape, rng: Rng) -> np.ndarray:
    """Mostly zeros, like rainfall; with power 0, an indicator."""
    cut = special.ndtri(1 - log_uniform(min(0.3, max(0.02, 10 / shape[1])), 0.7, rng))
    power = max(0.0, rng.uniform(-1, 2))
    return transformed(lambda z: (z > cut) * np.abs(z - cut) ** power, shape, rng)


def bounded(shape: Shape, rng: Rng) -> np.ndarray:
    shift, steepness = rng.uniform(0, 1), log_uniform(0.5, 4, rng)
    return transformed(lambda z: np.tanh(steepness * (z - shift)), shape, rng)


def counts(shape: Shape, rng: Rng) -> np.ndarray:
    mean, sigma = log_uniform(max(0.01, 5 / shape[1]), 20, rng), rng.uniform(0, 1.3)
    return rng.poisson(mean * np.exp(sigma * gaussian(shape, rng) - sigma**2 / 2)) - mean


def durations(shape: Shape, rng: Rng) -> np.ndarray:
    sigma = rng.uniform(0, 1.2)
    level = np.exp(sigma * gaussian(shape, rng) - sigma**2 / 2)
    return level * positive_noise(shape, MIN_ONE_SIDED_TAIL_INDEX, rng) - 1


def heavy_volatility(shape: Shape, rng: Rng) -> np.ndarray:
    """A dependent series of mean zero, symmetric or skewed, times independent positive noise."""
    signed = pick({gaussian: 1, lognormal: 3, folded: 1}, rng)(shape, rng)
    return signed * positive_noise(shape, MIN_TAIL_INDEX, rng)


def hidden_memory(shape: Shape, rng: Rng) -> np.ndarray:
    """The family's hardest corner, which `heavy_volatility` reaches too seldom to teach it.

    A skewed level with strong memory can lie low for a whole sample. Under heavy noise, such a
    sample looks independent.
    """
    hurst, sigma = rng.uniform(0.82, MAX_HURST), rng.uniform(0.6, 1.3)
    latent = pick(
        {simulate.FractionalGaussianNoise(hurst): 1, simulate.ARFIMA(hurst - 0.5): 1}, rng
    )
    z = latent.sample(shape[1], shape[0], rng=rng) / np.sqrt(latent.autocovariance(0))
    noise = positive_noise(shape, MIN_TAIL_INDEX, rng) + log_uniform(0.01, 2, rng)
    return np.expm1(sigma * z - sigma**2 / 2) * noise


def clustered_volatility(shape: Shape, rng: Rng) -> np.ndarray:
    return np.exp(rng.uniform(0.2, 1.2) * gaussian(shape, rng)) * rng.standard_normal(shape)


def filtered_noise(shape: Shape, rng: Rng) -> np.ndarray:
    count, n = shape
    padded = (count, 2 * n + 20)
    if rng.random() < 0.25:
        d, steps = rng.uniform(-0.2, 0.35), np.arange(1, padded[1])
        # With infinite variance the Hurst index is d plus the reciprocal of the tail index.
        shocks = centred_noise(padded, rng, max(MIN_TAIL_INDEX, 1 / (MAX_HURST - d)))
        weights = np.cumprod(np.r_[1, (steps - 1 + d) / steps])
        return signal.fftconvolve(shocks, weights[None], axes=1)[:, n + 20 : 2 * n + 20]
    arma, shocks = short_memory(n, rng), centred_noise(padded, rng)
    return signal.lfilter([1, *arma.ma], [1, *(-a for a in arma.ar)], shocks)[:, -n:]


def contaminated(shape: Shape, rng: Rng) -> np.ndarray:
    return gaussian(shape, rng) + log_uniform(0.1, 2, rng) * centred_noise(shape, rng)


KINDS = {
    gaussian: 26,
    heavy_marginal: 9,
    lognormal: 6,
    folded: 6,
    censored: 4,
    bounded: 2,
    counts: 7,
    durations: 11,
    heavy_volatility: 18,
    hidden_memory: 10,
    clustered_volatility: 3,
    filtered_noise: 12,
    contaminated: 4,
}
