"""Gaussian series with a random kind of memory."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from snbs_accessor import simulate
from snbs_accessor.simulate._long_memory import _draw_gaussian

from .chance import Rng, Shape, log_uniform, pick

MAX_HURST = 0.93
_EXTREME_HURST = 0.905

Latent = Callable[[Shape, Rng], np.ndarray]
"""Draws Gaussian series of mean 0 and variance 1."""


def autoregression(n: int, rng: Rng) -> simulate.ARMA:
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


def fractional(n: int, hurst: float, rng: Rng) -> simulate.Process:
    match pick({"fgn": 3, "fractional": 2, "arfima": 3}, rng):
        case "fgn":
            return simulate.FractionalGaussianNoise(hurst)
        case "fractional":
            return simulate.ARFIMA(hurst - 0.5)
        case _:
            return simulate.ARFIMA(hurst - 0.5, ar=rng.uniform(-0.4, min(0.8, n / 100)))


def standardized(process: simulate.Process, shape: Shape, rng: Rng) -> np.ndarray:
    return process.sample(shape[1], shape[0], rng=rng) / np.sqrt(process.autocovariance(0))


def short_memory(shape: Shape, rng: Rng) -> np.ndarray:
    return standardized(autoregression(shape[1], rng), shape, rng)


def long_memory(shape: Shape, rng: Rng) -> np.ndarray:
    # Worst cases sit at the edge of the family, so the edge gets extra members.
    hurst = rng.uniform(*pick({(0.1, 0.5): 3, (0.5, 0.8): 8, (0.8, _EXTREME_HURST): 8}, rng))
    return standardized(fractional(shape[1], hurst, rng), shape, rng)


def extreme_memory(shape: Shape, rng: Rng) -> np.ndarray:
    hurst = rng.uniform(_EXTREME_HURST, MAX_HURST)
    return standardized(fractional(shape[1], hurst, rng), shape, rng)


def smooth_memory(shape: Shape, rng: Rng) -> np.ndarray:
    """With a Hurst index from 0.7 up at the scale of the whole series."""
    n, hurst = shape[1], rng.uniform(0.7, MAX_HURST)
    reach, smoothness = log_uniform(0.5, max(n / 10, 1), rng), rng.uniform(0.2, 1)
    power = (2 - 2 * hurst) / smoothness * (1 + (reach / n) ** smoothness)
    return standardized(CauchyCovariance(reach, smoothness, power), shape, rng)


def two_memories(shape: Shape, rng: Rng) -> np.ndarray:
    other = pick({long_memory: 4, smooth_memory: 1, short_memory: 2}, rng)
    share = rng.uniform(0.1, 0.9)
    return math.sqrt(share) * other(shape, rng) + math.sqrt(1 - share) * short_memory(shape, rng)


def weather(shape: Shape, rng: Rng) -> np.ndarray:
    """Short memory over a faint, slow drift, which shows at the lowest frequencies alone."""
    time, size = log_uniform(0.5, max(shape[1] / 100, 1), rng), log_uniform(0.15, 0.8, rng)
    fast = standardized(simulate.ARMA(ar=[math.exp(-1 / time)]), shape, rng)
    slow = standardized(simulate.FractionalGaussianNoise(rng.uniform(0.65, 0.9)), shape, rng)
    return (fast + size * slow) / math.hypot(1, size)


def plain(shape: Shape, rng: Rng) -> np.ndarray:
    """The commonest series in practice, which must not pay for all the others."""
    z = standardized(simulate.ARMA(ar=[rng.uniform(-0.2, 0.8)]), shape, rng)
    return z + pick({0.0: 2, rng.uniform(0, 0.3): 1}, rng) * (z**2 - 1)
