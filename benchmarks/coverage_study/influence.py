"""Score the weighted mean and the Sharpe ratio, beside their textbook intervals.

The truth is the statistic of all simulated series together, four times as many as are scored.
"""

import numpy as np
from scipy import special, stats

from . import models
from .study import FEWER_SERIES, MAIN, scaled, score

_NORMAL_POINT = special.ndtri(0.975)
_SHARPE = 0.25
MODELS = {
    **{
        name: model
        for name, model in models.SUITE.items()
        if "1.5" not in name and "stable" not in name  # these have no variance
    },
    **{name: models.FOR_ACF[name] for name in ("iid t(3)", "d=0.2", "d=0.4")},
}


def records(model, n, rng, scale):
    count = scaled(FEWER_SERIES, scale)
    pooled = model.sample(n, 4 * count, rng=rng)
    pooled = (pooled - pooled.mean()) / pooled.std() + _SHARPE
    # Lognormal, and tied to the values' normal scores, so that heavy tails leave them a mean.
    scores = special.ndtri((stats.rankdata(pooled).reshape(pooled.shape) - 0.5) / pooled.size)
    pooled_weights = np.exp((scores + rng.standard_normal(pooled.shape)) / 2)
    series, weights = pooled[:count], pooled_weights[:count]

    means = np.average(series, 1, weights)
    mean_errors = np.hypot.reduce(weights * (series - means[:, None]), 1) / weights.sum(axis=1)
    ratios = series.mean(axis=1) / series.std(axis=1)
    ratio_errors = np.sqrt((1 + ratios**2 / 2) / n)
    true_mean = np.average(pooled, weights=pooled_weights)
    for case, options, truth, estimates, errors in [
        ("weighted mean", {"weights": weights}, true_mean, means, mean_errors),
        ("Sharpe ratio", {"statistic": "sharpe"}, _SHARPE, ratios, ratio_errors),
    ]:
        needed = np.full(count, 2 * np.quantile(np.abs(estimates - truth), 0.95))
        found = {method: interval(series, **options) for method, interval in MAIN.items()}
        found["textbook"] = estimates + _NORMAL_POINT * errors * np.array([[-1], [1]])
        for method, bounds in found.items():
            yield {"method": method, "case": case, **score(bounds, truth, needed)}
