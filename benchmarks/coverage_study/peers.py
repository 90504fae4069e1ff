"""Other libraries' 95% intervals, for each row of a matrix of series."""

import numpy as np
from arch.bootstrap import StationaryBootstrap, optimal_block_length
from scipy.special import ndtri
from statsmodels.tsa.stattools import acf

HAC_LAGS = 5
RESAMPLES = 250


def hac(series):
    """What statsmodels' OLS on a constant gives with cov_type="HAC", for all rows at once."""
    n, means = series.shape[1], series.mean(axis=1)
    errors = series - means[:, None]
    variance = np.einsum("ij,ij->i", errors, errors)
    for lag in range(1, HAC_LAGS + 1):
        weight = 2 * (1 - lag / (HAC_LAGS + 1))
        variance += weight * np.einsum("ij,ij->i", errors[:, lag:], errors[:, :-lag])
    margin = ndtri(0.975) * np.sqrt(variance) / n
    return means - margin, means + margin


def arch_bootstrap(series):
    def interval(seed, x):
        block = max(optimal_block_length(x)["stationary"].item(), 1)
        bootstrap = StationaryBootstrap(block, x, seed=seed)
        return bootstrap.conf_int(lambda resample: resample.sum() / len(x), RESAMPLES)[:, 0]

    return np.transpose([interval(seed, x) for seed, x in enumerate(series)])


def bartlett(series, lags):
    found = [acf(x, nlags=max(lags), alpha=0.05, result_object=False)[1] for x in series]
    return np.moveaxis(np.array(found)[:, lags], -1, 0)
