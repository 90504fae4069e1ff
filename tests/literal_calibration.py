"""The calibrated method's formulas, written out plainly."""

import math

import literal
import numpy as np


def summaries(x):
    """The inputs of the network."""

    def coarsen(x, width):
        return np.add.reduceat(x, np.arange(len(x) // width) * width) / width

    def binned(x, bins):
        return coarsen(x, max(len(x) // bins, 1))

    def powers(x):
        bins = binned(x, 64)
        angles = np.pi * (np.arange(len(bins)) + 0.5) / len(bins)
        slow = [2 * np.mean(bins * np.cos(k * angles)) ** 2 for k in range(1, len(bins))[:32]]
        position = np.log(np.arange(1, len(slow) + 1)) / math.log(len(slow)) * 5
        bands = [np.average(slow, weights=np.exp(-2 * (position - band) ** 2)) for band in range(6)]
        steps = []
        for width in 2 ** np.minimum(np.arange(6), int(math.log2(len(x) // 4))):
            means = x[: len(x) // width * width].reshape(-1, width).mean(axis=1)
            steps.append(width * np.mean(np.diff(means) ** 2))
        return np.r_[len(x) * np.array(bands), np.mean(x**2), steps]

    def moment(x, order):
        return np.mean(x**order) / (np.mean(x**2) + 0.05**2) ** (order / 2)

    def reach(distances):
        edges, ranks = np.r_[0, len(distances) ** np.linspace(0, 1, 8)], np.arange(len(distances))
        shares = np.diff(np.clip(edges[:, None] - ranks, 0, 1), axis=0)
        return shares @ distances / shares.sum(axis=1)

    centre, scale = literal.mean(x)
    z = coarsen((x - centre) / scale, math.ceil(len(x) / 4096))
    median, ordered, half = np.median(z), np.sort(z), len(z) // 2
    upper, lower = reach(ordered[::-1][:half] - median), reach(median - ordered[:half])
    squashed = (z - median) / (abs(z - median) + upper[-1] + lower[-1] + 0.05)
    averages = binned(z, 64), binned(binned(z, 64), 16)
    return np.r_[
        math.log(len(z)),
        np.log(powers(z) + 0.05**2),
        np.log(powers(squashed - squashed.mean()) + 0.05**4),
        np.log1p([moment(each, 4) for each in averages]),
        np.arcsinh([moment(each, 3) for each in averages]),
        np.arcsinh(-median),
        np.log(upper + 0.05),
        np.log(lower + 0.05),
    ].astype(float)


def lag_error(x, lag, normalize):
    """The standard error of the mean lagged product over the variance."""
    n, count = len(x), math.isqrt(4 * len(x))
    z = np.longdouble(x) - np.nanmean(np.longdouble(x))
    z /= np.sqrt(np.nanmean(z**2))
    stretch = np.searchsorted(np.arange(1, count + 1) * n // count, np.arange(n), side="right")

    def shares(terms, first):
        """By stretch, the terms' sum over the number of all that are present."""
        sums = np.bincount(stretch[first:][: len(terms)], np.nan_to_num(terms).astype(float), count)
        return sums / np.count_nonzero(~np.isnan(terms))

    products = z[: n - lag] * z[lag:]
    parts = shares(products - np.nanmean(products), lag // 2)
    if normalize:
        parts -= float(np.nanmean(products)) * shares(z**2 - 1, 0)
        parts /= np.maximum(1 - np.convolve(shares(z**2, 0), [0.5, 1, 0.5], "same"), 0.25)
    return math.sqrt(np.sum(np.convolve(parts, np.ones(3)) ** 2) / 3)
