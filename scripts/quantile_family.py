"""The simulated series on which the calibrated rule for quantiles is fitted.

Each model is a function, applied at every time, of two dependent Gaussian series, white noise
and a phase. Its true quantiles come from the same function on a quasi-random grid.
"""

from dataclasses import dataclass

import numpy as np
from scipy import signal, special, stats

from snbs_accessor import simulate

_GRID = stats.qmc.Sobol(4, seed=0).random_base2(14).T
_GRID_NORMALS = special.ndtri(_GRID[:3])
MEMORIES = ("none", "short", "mild", "strong", "strongest")
_HURST = {"mild": (0.55, 0.75), "strong": (0.75, 0.86), "strongest": (0.86, 0.92)}


def gaussian(memory, shape, rng):
    """Stationary series of unit variance."""
    count, n = shape
    if memory in _HURST or (memory == "none" and rng.random() < 0.15):
        hurst = rng.uniform(*_HURST.get(memory, (0.2, 0.5)))
        x = simulate.FractionalGaussianNoise(hurst).sample(n, count, rng=rng)
        if rng.random() < 0.6:
            return x
        share = rng.uniform(0.2, 0.7)
        return np.sqrt(1 - share) * x + np.sqrt(share) * gaussian("short", shape, rng)
    # The correlation time of short memory reaches a twentieth of the length.
    slowest = np.exp(-np.exp(-rng.uniform(0, np.log(max(min(n / 20, 100), 1.5)))))
    ar = slowest if memory == "short" else rng.choice([0.0, rng.uniform(-0.6, 0.4)])
    shocks = rng.standard_normal(shape)
    shocks[:, 1:] *= np.sqrt(1 - ar**2)
    return signal.lfilter([1.0], [1.0, -ar], shocks, axis=1)


def level(rng):
    return lambda a, b, noise: a


def noisy_level(rng):
    share = rng.uniform(0.1, 0.7)
    return lambda a, b, noise: np.sqrt(1 - share) * a + np.sqrt(share) * noise


def volatility(rng):
    strength, drift = rng.uniform(0.2, 1.2), rng.choice([0.0, rng.uniform(0, 0.6)])
    return lambda a, b, noise: noise * np.exp(strength * a) + drift * b


def size(rng):
    centre = rng.choice([0.0, rng.uniform(0, 1)])
    return lambda a, b, noise: np.abs(a + centre)


def durations(rng):
    strength, noise_power = rng.uniform(0.3, 1.3), rng.uniform(0.4, 1.2)
    return lambda a, b, noise: strength * a + noise_power * np.log(-special.log_ndtr(noise))


def bursts(rng):
    onset, blur, height = rng.uniform(0, 1.8), rng.uniform(0, 1.5), rng.uniform(1, 6)
    return lambda a, b, noise: b + height * (a + blur * noise > onset * np.hypot(1, blur))


KINDS = (level, noisy_level, volatility, size, durations, bursts)
_KIND_SHARES = (0.35, 0.13, 0.17, 0.1, 0.13, 0.12)
_MEMORY_SHARES = (0.22, 0.28, 0.2, 0.16, 0.14)


def marginal(rng):
    """A rising map. It matters through its ties, and for bounds beyond the sample."""
    strength, cut = rng.uniform(0.3, 1.5), rng.uniform(-0.8, 1.2)
    maps = [
        lambda x: x,
        lambda x: np.exp(strength * x.clip(-8, 8)),
        lambda x: np.sinh(strength * x.clip(-8, 8)),
        lambda x: np.maximum(x - cut, 0) ** 1.5,
        lambda x: np.floor(np.exp(0.6 * strength * x.clip(-8, 8) + cut)),
    ]
    return maps[rng.choice(len(maps), p=[0.45, 0.2, 0.13, 0.12, 0.1])]


@dataclass(frozen=True)
class Draw:
    values: np.ndarray
    population: np.ndarray
    period: float | None
    kind: int
    memory: int


def draw(count, rng):
    """Some series of one random model."""
    is_seasonal = rng.random() < 0.25
    n = int(np.exp(rng.uniform(np.log(48 if is_seasonal else 10), np.log(4000))))
    kind, memory = rng.choice(len(KINDS), p=_KIND_SHARES), rng.choice(5, p=_MEMORY_SHARES)
    function, units = KINDS[kind](rng), marginal(rng)
    period = max(n / np.exp(rng.uniform(np.log(1.2), np.log(12))), 6) if is_seasonal else None
    height, overtone = is_seasonal * np.exp(rng.uniform(-1.5, 1.3)), rng.uniform(0, 0.5)
    swing, lags = is_seasonal * rng.uniform(0, 0.6), rng.uniform(0, 2 * np.pi, 3)
    plain = function(*_GRID_NORMALS)
    low, centre, high = np.quantile(plain, [0.16, 0.5, 0.84])

    def finish(x, phase):
        x = (x - centre) * (2 / (high - low))
        if is_seasonal:
            angle = 2 * np.pi * phase + lags[0]
            x = x * np.exp(swing * np.sin(angle + lags[1]))
            x += height * (np.sin(angle) + overtone * np.sin(2 * angle + lags[2]))
        return units(x)

    a, b = (gaussian(MEMORIES[m], (count, n), rng) for m in (memory, rng.integers(memory + 1)))
    values = finish(function(a, b, rng.standard_normal((count, n))), np.arange(n) / (period or 1))
    return Draw(values, finish(plain, _GRID[3]), period, kind, memory)
