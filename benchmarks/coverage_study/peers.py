"""Other libraries' 95% intervals, for each row of a matrix of series."""

from functools import cache

import aersn
import numpy as np
from arch.bootstrap import StationaryBootstrap, optimal_block_length
from scipy import stats
from scipy.special import ndtri
from statsmodels.tsa.stattools import acf

HAC_LAGS = 5
RESAMPLES = 250
HARMONICS = 3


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


def aersn_mean(series):
    return aersn_coefficient(series, np.empty((series.shape[1], 0)), 0)[1:]


def harmonics(n, season):
    """The columns with which a careful user would take out a season of so many rows."""
    angles = (
        2 * np.pi * np.outer(np.arange(n), np.arange(1, HARMONICS + 1) / season if season else [])
    )
    return np.column_stack([np.cos(angles), np.sin(angles)])


def without(series, columns):
    """The series less their fit on the columns, but with their level."""
    coefficients = np.linalg.lstsq(np.c_[np.ones(len(columns)), columns], series.T, rcond=None)[0]
    return series - (columns @ coefficients[1:]).T


def newey_west_lags(n):
    return int(4 * (n / 100) ** (2 / 9))


def hac_coefficient(series, columns, term=1):
    """One coefficient of statsmodels' OLS with HAC errors, and its bounds, for all rows at once.

    `columns` is (time, k) or (series, time, k). Term 0 is the constant, which is added.
    A time with a NaN keeps its place, and counts for nothing.
    """
    design = np.concatenate([np.ones((*columns.shape[:-1], 1)), columns], axis=-1)
    if (gaps := np.isnan(series + design.sum(axis=-1))).any():
        series, design = np.where(gaps, 0, series), np.where(gaps[..., None], 0, design)
    weights = np.linalg.pinv(design)
    coefficients = weights @ series[..., None]
    scores = weights[..., term, :] * (series - (design @ coefficients)[..., 0])
    variance, lags = np.einsum("ij,ij->i", scores, scores), newey_west_lags(series.shape[1])
    for lag in range(1, lags + 1):
        variance += (
            2 * (1 - lag / (lags + 1)) * np.einsum("ij,ij->i", scores[:, lag:], scores[:, :-lag])
        )
    estimate, margin = coefficients[:, term, 0], ndtri(0.975) * np.sqrt(variance)
    return estimate, estimate - margin, estimate + margin


def aersn_coefficient(series, columns, term=1):
    """The same by aersn's adjusted-range self-normalization; NaN where it gives none."""
    found = np.full((3, len(series)), np.nan)
    for row, (y, x) in enumerate(
        zip(series, np.broadcast_to(columns, (*series.shape, columns.shape[-1])), strict=True)
    ):
        try:
            fit = aersn.ols(y, x) if x.size else aersn.mean(y)
            fit = fit.transform(np.eye(x.shape[1] + 1)[[term]])
            found[:, row] = fit.estimate[0], *fit.confint(reference=_aersn_reference(len(y)))[0]
        except (ValueError, aersn.NumericalError):  # such as a constant series
            continue
    return found


@cache
def _aersn_reference(n):
    return aersn.mean(np.random.default_rng(0).standard_normal(n)).reference()


def welch(series, is_later):
    later, earlier = series[:, is_later], series[:, ~is_later]
    test = stats.ttest_ind(later, earlier, axis=1, equal_var=False)
    return later.mean(axis=1) - earlier.mean(axis=1), *test.confidence_interval()
