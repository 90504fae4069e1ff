"""What a season does to a series, and what is left once a fitted one is taken out."""

import numpy as np

from .chance import Rng, log_uniform


def wave(series: np.ndarray, period: float, rng: Rng) -> np.ndarray:
    """A cosine for each series. A few phases, shared among them, keep it cheap."""
    cycles = np.arange(series.shape[1]) / period + (np.arange(8)[:, None] + rng.random()) / 8
    return np.resize(np.cos(2 * np.pi * cycles), series.shape)


def unchanged(series: np.ndarray, rng: Rng) -> np.ndarray:
    return series


def with_season(series: np.ndarray, rng: Rng) -> np.ndarray:
    """A cycle in the level that nobody took out."""
    size = log_uniform(0.3, 10, rng) * np.median(series.std(axis=1))
    return series + size * wave(series, log_uniform(2, series.shape[1] / 3, rng), rng)


def less_fitted_season(series: np.ndarray, rng: Rng) -> np.ndarray:
    """Let the spread follow a cycle, or not, and subtract harmonics fitted with an intercept.

    The fit removes a season in the level exactly, so none need be added first.
    """
    n = series.shape[1]
    period = max(n / log_uniform(1.5, 6 if rng.random() < 0.6 else 60, rng), 4)
    if rng.random() < 0.5:
        series = series * np.exp(rng.uniform(0, 1.8) * wave(series, period, rng))
    harmonics = min(round(log_uniform(0.7, 8, rng)), int((period - 1) / 2), max(n // 12, 1))
    angles = 2 * np.pi / period * np.outer(np.arange(1, harmonics + 1), np.arange(n))
    design = np.concatenate([np.ones((1, n)), np.cos(angles), np.sin(angles)])
    return series - (series @ np.linalg.pinv(design))[:, 1:] @ design[1:]
