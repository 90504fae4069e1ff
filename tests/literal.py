"""Every formula written out as plainly as possible, in long double. Slow on purpose."""

import math

import numpy as np

LONG = np.longdouble


def recursive(x, estimator, lag=0):
    """The estimate and the recursive scale."""
    x = np.asarray(x, LONG)
    items = len(x) - lag
    path = np.array([estimator(x[: k + lag]) for k in range(1, items + 1)], LONG)
    k = np.arange(1, items + 1, dtype=LONG)
    return path[-1], np.sqrt(np.sum(k**2 * (path - path[-1]) ** 2) / LONG(items) ** 3)


def mean(x):
    x = np.asarray(x, LONG)
    if x.min() == x.max():
        return x[0], LONG(0)
    bridge = np.cumsum(x - x.mean())
    return x.mean(), np.sqrt(np.mean(bridge**2)) / len(x)


def quantile(q):
    return lambda x: recursive(x, lambda prefix: np.quantile(prefix, q))


def acv_estimate(x, lag):
    if np.nanmin(x) == np.nanmax(x):
        return LONG(0)
    centred = x - np.nanmean(x)
    return np.nansum(centred[lag:] * centred[: len(x) - lag]) / np.sum(~np.isnan(x))


def acf_estimate(x, lag):
    variance = acv_estimate(x, 0)
    return acv_estimate(x, lag) / variance if variance else LONG(0)


def autocovariance(lag, normalize):
    """With missing values, the items are the complete pairs."""
    estimator = acf_estimate if normalize else acv_estimate

    def moments(x):
        x = np.asarray(x, LONG)
        ends = [t for t in range(lag, len(x)) if not np.isnan(x[t] + x[t - lag])]
        if len(ends) < 2:
            return np.nan, np.nan
        final = estimator(x, lag)
        terms = [k * (estimator(x[: t + 1], lag) - final) for k, t in enumerate(ends, 1)]
        return final, np.sqrt(np.sum(np.square(terms)) / LONG(len(ends)) ** 3)

    return moments


def spectral_estimate(x, frequency, normalize):
    if x.min() == x.max():
        return LONG(0)
    centred = x - x.mean()
    acv = np.correlate(centred, centred, "full")[len(x) - 1 :] / len(x)
    lags = np.arange(1, len(x), dtype=LONG)
    integral = (acv[0] * frequency / 2 + np.sum(acv[1:] * np.sin(lags * frequency) / lags)) / np.pi
    return integral / (acv[0] / 2) if normalize else integral


def spectral(frequency, normalize):
    return lambda x: recursive(x, lambda prefix: spectral_estimate(prefix, frequency, normalize))


def jmp(rho):
    def moments(x):
        b, m = len(x), x.mean()
        lags = range(1, min(int(b**rho + 1e-9), b - 1) + 1)
        memory = abs(2 * sum(np.mean(x[h:] * x[:-h]) - m**2 for h in lags)) ** (1 / LONG(rho))
        return m, np.sqrt((x.var() + memory) / b)

    return moments


def zhww(n, exponent=0.9):
    def moments(x):
        b = len(x)
        width = max(1, b * int(n**exponent) // n)
        sums = [np.sum(x[i : i + width] - x.mean()) for i in range(b - width + 1)]
        return x.mean(), np.sqrt(np.mean(np.square(sums))) / b

    return moments


def mcelroy_jach(lag, normalize, taper="bartlett", bandwidth=0.6):
    def weight(u):
        return 1 - u if taper == "bartlett" else 1 if u <= 0.5 else 2 * (1 - u)

    def moments(x):
        b = len(x)
        lags = min(int(bandwidth * b + 1e-9), b - 1)

        def acv(h):
            return np.mean(x[h:] * x[: b - h])

        v = max(0, acv(0) + 2 * sum(weight(h / lags) * acv(h) for h in range(1, lags + 1)))
        if normalize:
            return acv(lag) / acv(0), (np.sqrt(LONG(b)) + v) / b
        return acv(lag), (np.sqrt(np.sum(x**4)) + v) / b

    return moments


def block_moments(x, moments, size, step=1):
    x = np.asarray(x, LONG)
    return np.array([moments(x[i : i + size]) for i in range(0, len(x) - size + 1, step)], LONG)


def is_too_quiet(x, moments, size, step=1):
    scales = block_moments(x, moments, size, step)[:, 1]
    return np.mean(scales[~np.isnan(scales)] < moments(np.asarray(x, LONG))[1] / 20) > 0.01


def pivots(x, moments, size, step=1, *, default=False):
    """With `default`, by the rule for quiet blocks, which the default block size brings."""
    centre, whole_scale = moments(np.asarray(x, LONG))
    floor = whole_scale / 4 if default and is_too_quiet(x, moments, size, step) else 0
    found = []
    for estimate, scale in block_moments(x, moments, size, step):
        if max(scale, floor) == 0:
            found.append(0 if estimate == centre else math.copysign(np.inf, estimate - centre))
        else:
            found.append((estimate - centre) / max(scale, floor))
    return np.array(found, np.float64)


def order_statistic(values, p):
    values = np.sort(values[~np.isnan(values)])
    return values[math.ceil(round(p * len(values), 9)) - 1]


def interval(x, moments, size, step=1, level=0.95, side="symmetric", *, default=False):
    """The estimate and the two bounds."""
    estimate, scale = map(float, moments(np.asarray(x, LONG)))
    t, alpha = pivots(x, moments, size, step, default=default), 1 - level
    if side == "symmetric":
        high = order_statistic(np.abs(t), level)
        low = -high
    elif side == "equal-tailed":
        low, high = order_statistic(t, alpha / 2), order_statistic(t, 1 - alpha / 2)
    elif side == "less":
        low, high = order_statistic(t, alpha), np.inf
    else:
        low, high = -np.inf, order_statistic(t, level)
    return np.array([estimate, estimate - scale * high, estimate - scale * low])


def joint_statistic(path, point):
    """Shao's N (estimate - point)' W^-1 (estimate - point), for a path of shape (N, q)."""
    path = np.asarray(path, np.float64)
    n = len(path)
    w = sum(k**2 * np.outer(p - path[-1], p - path[-1]) for k, p in enumerate(path, 1)) / n**2
    return n * (path[-1] - point) @ np.linalg.solve(w, path[-1] - point)
