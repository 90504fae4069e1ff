"""Series that are quiet most of the time: bursts of traffic, rain, and the rivers that it feeds.

All their moments are finite, so the mean of a member's series together stands in for the truth.
"""

import math

import numpy as np
from scipy import signal, special

from .chance import Rng, Shape, log_uniform, pick
from .dependence import long_memory, short_memory, two_memories
from .seasons import less_fitted_season


def gaussian(shape: Shape, rng: Rng) -> np.ndarray:
    return pick({short_memory: 5, long_memory: 4, two_memories: 1}, rng)(shape, rng)


def sizes(count: int, expected: float, rng: Rng) -> np.ndarray:
    """Positive sizes of mean about 1, for events of which a series has `expected`."""
    match pick({"alike": 2, "gamma": 2, "lognormal": 2, "capped": 3}, rng):
        case "alike":
            return rng.lognormal(0, log_uniform(0.02, 0.5, rng), count)
        case "gamma":
            k = log_uniform(0.4, 3, rng)
            return rng.gamma(k, 1 / k, count)
        case "lognormal":
            sigma = rng.uniform(0.4, 1.3)
            return rng.lognormal(-(sigma**2) / 2, sigma, count)
        case _:
            # A power law that ends at a capacity, which a few events in each series reach.
            at_capacity = min(log_uniform(2, 30, rng) / expected, 0.5)
            ranks = np.maximum(rng.random(count) / at_capacity, 1)
            capped = ranks ** -log_uniform(0.7, 4, rng) / at_capacity / 2
            return capped * rng.lognormal(0, log_uniform(0.02, 0.6, rng), count)


def arrivals(shape: Shape, rate: float, rng: Rng) -> np.ndarray:
    """Whether an event starts at each time: at random, on a schedule, or in spells."""
    match pick({"random": 3, "scheduled": 2, "spells": 3}, rng):
        case "random":
            return rng.random(shape) < rate
        case "scheduled":
            steps = rate * (1 + rng.uniform(0, 1.5) * rng.uniform(-1, 1, shape))
            clock = np.maximum.accumulate(steps.cumsum(axis=1) + rng.random((shape[0], 1)), axis=1)
            return np.diff(np.floor(clock), axis=1, prepend=0) > 0
        case _:
            share = rng.uniform(0.1, 0.9)
            urge = math.sqrt(share) * gaussian(shape, rng)
            urge += math.sqrt(1 - share) * rng.standard_normal(shape)
            return urge < special.ndtri(rate)


def events(shape: Shape, rate: float, rng: Rng) -> np.ndarray:
    starts = arrivals(shape, rate, rng)
    series = np.zeros(shape)
    series[starts] = sizes(np.count_nonzero(starts), rate * shape[1], rng)
    return series


def recession(series: np.ndarray, time: float) -> np.ndarray:
    kept = math.exp(-1 / time)
    start = np.full((len(series), 1), kept * series.mean())
    return signal.lfilter([1 - kept], [1, -kept], series, zi=start)[0]


def burst_stream(shape: Shape, rng: Rng) -> np.ndarray:
    count, n = shape
    rate = log_uniform(min(3 / n, 0.2), 0.25, rng)
    duration = log_uniform(1, max(0.3 / rate, 1), rng)
    lead = math.ceil(3 * duration)
    series = events((count, n + lead), rate, rng)
    match pick({"spike": 2, "decay": 1, "plateau": 2}, rng):
        case "decay":
            series = recession(series, duration)
        case "plateau":
            totals, steps = series.cumsum(axis=1), round(duration)
            series[:, steps:] = totals[:, steps:] - totals[:, :-steps]
            series *= rng.lognormal(0, log_uniform(0.02, 1, rng), series.shape)
    return series[:, lead:] / series.mean()


def bursts(shape: Shape, rng: Rng) -> np.ndarray:
    """One or two streams of bursts, over an idle level that may be a million times lower."""
    series = burst_stream(shape, rng)
    if rng.random() < 0.5:
        series += log_uniform(1e-3, 1, rng) * burst_stream(shape, rng)
    if rng.random() < 0.8:
        series += log_uniform(1e-4, 3, rng) * np.exp(rng.uniform(0.1, 1) * gaussian(shape, rng))
    return series - series.mean()


def rain(shape: Shape, rng: Rng) -> np.ndarray:
    """Wet spells, harder in their middle, in a climate that may have a dry season."""
    weather = pick({short_memory: 1, gaussian: 1}, rng)(shape, rng)
    share = rng.uniform(0.2, 1)
    weather = math.sqrt(share) * weather + math.sqrt(1 - share) * rng.standard_normal(shape)
    if rng.random() < 0.5:
        cycles = np.linspace(0, log_uniform(2, 12, rng), shape[1]) + rng.random((shape[0], 1))
        weather += rng.uniform(0, 1.2) * np.cos(2 * np.pi * cycles)
    cut = special.ndtri(1 - log_uniform(min(0.4, max(0.05, 6 / shape[1])), 0.6, rng))
    k = log_uniform(0.6, 10, rng)
    series = np.maximum(weather - cut, 0) ** rng.uniform(0.3, 1.8) * rng.gamma(k, 1 / k, shape)
    return series - series.mean()


def runoff(shape: Shape, rng: Rng) -> np.ndarray:
    """Storms that drain through a fast and a slow store, and count for more on wet ground."""
    count, n = shape
    slow = log_uniform(2, max(n / 15, 3), rng)
    padded = (count, n + math.ceil(3 * slow))
    storms = events(padded, log_uniform(min(0.3, max(0.03, 10 / n)), 0.5, rng), rng)
    storms *= np.exp(rng.uniform(0, 1) * gaussian(padded, rng))
    share = rng.uniform(0.1, 0.9)
    flow = share * recession(storms, log_uniform(0.5, min(slow, 8), rng))
    flow += (1 - share) * recession(storms, slow)
    series = flow[:, -n:] ** rng.uniform(0.7, 1.4)
    return series - series.mean()


def wet_season_anomalies(shape: Shape, rng: Rng) -> np.ndarray:
    """Rain or runoff less its fitted season, which leaves a smooth wave in the dry spells."""
    return less_fitted_season(pick({rain: 1, runoff: 1}, rng)(shape, rng), rng)
