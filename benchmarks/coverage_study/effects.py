"""Intervals for a difference, a coefficient or a trend, on series that have none.

Each interval function takes a matrix of series, and gives the estimates with their 95% bounds.
"""

import numpy as np
import xarray as xr

import snbs_accessor as snbs

from . import peers
from .study import AERSN, HAC, scaled

SERIES = 1000
PEER_SERIES = 200  # aersn takes one series at a time
GAP = 3  # lengths of a period, between two that lie apart
WELCH = "Welch"


def as_grid(series, rows=None):
    rows = np.arange(series.shape[1]) if rows is None else rows
    return xr.DataArray(series, {"time": rows}, ["series", "time"])


def bounds(result):
    return tuple(result[field].to_numpy() for field in ("estimate", "low", "high"))


def score(found, truth=0.0):
    """The width is the median half-width over the 95% point of the estimate's error."""
    estimate, low, high = found
    needed, width = np.nanquantile(np.abs(estimate - truth), 0.95), np.nanmedian(high - low) / 2
    return {
        "series": len(low),
        "coverage": 100 * np.mean((low <= truth) & (truth <= high)),
        "width": width / needed if width and needed else np.nan,  # ties can leave neither
    }


def differences(series, is_later, *statistic, rows=None, season=None):
    """By method, the later part less the earlier one."""
    grid = as_grid(series, rows)
    later, earlier = grid[:, is_later], grid[:, ~is_later]
    found = {
        label: bounds(later.snbs.compare(earlier, *statistic, method=method, season=season))
        for label, method in {
            "joint": "joint",
            "calibrated": "calibrated",
            "default": "snbs",
        }.items()
    }
    if not statistic:
        harmonics = peers.harmonics(series.shape[1], season)
        found[HAC] = peers.hac_coefficient(series, np.column_stack([is_later, harmonics]))
        found[WELCH] = peers.welch(peers.without(series, harmonics), is_later)
    return found


def trends(series, peer_series, season=None):
    grid, harmonics = as_grid(series), peers.harmonics(series.shape[1], season)
    design = np.column_stack([np.arange(series.shape[1]), harmonics])
    return {
        "calibrated": bounds(grid.snbs.trend(method="calibrated", season=season)),
        "default": bounds(grid.snbs.trend(season=season)),
        HAC: peers.hac_coefficient(series, design),
        AERSN: peers.aersn_coefficient(series[:peer_series], design),
    }


def joint_records(model, n, rng, scale):
    count, rows, half = scaled(SERIES, scale), np.arange(n), np.arange(n) >= n // 2
    series = model.sample(n, count, rng=rng) - model.mean
    cases = {
        "two halves": differences(series, half),
        "weekends and weekdays": differences(series, rows % 7 >= 5),
    }
    if n > 100:
        far, fifth = rows + half * GAP * (n // 2), rows >= 0.8 * n
        apart = model.sample(far[-1] + 1, count, rng=rng)[:, far]
        cases |= {
            "periods three lengths apart": differences(apart, half, rows=far),
            "a last fifth with four times the spread": differences(series * (1 + 3 * fifth), fifth),
            "medians of halves": differences(series, half, "median"),
            "p90s of halves": differences(series, half, snbs.Quantile(0.9)),
        }
    for case, found in cases.items():
        yield from ({"method": name, "case": case, **score(each)} for name, each in found.items())


def regression_records(model, n, rng, scale):
    """The covariate is another series of the same model."""
    series, others = np.float64(model.sample(n, 2 * scaled(SERIES, scale), rng=rng)).reshape(
        2, -1, n
    )
    y, x, few = as_grid(series), as_grid(others).rename("x"), scaled(PEER_SERIES, scale)
    fits = {name: y.snbs.regress(x, estimator=name.lower()) for name in ("OLS", "GLS")}
    for case, term, truth in ("slope", "x", 0.0), ("intercept", "intercept", model.mean):
        if truth is not None and (case == "slope" or n > 100):
            found = {name: bounds(fit.sel(term=term)) for name, fit in fits.items()}
            column = 0 if case == "intercept" else 1
            found[HAC] = peers.hac_coefficient(series, others[..., None], column)
            found[AERSN] = peers.aersn_coefficient(series[:few], others[:few, :, None], column)
            for name, each in found.items():
                yield {"method": name, "case": case, **score(each, truth)}


def trend_records(model, n, rng, scale):
    series = np.float64(model.sample(n, scaled(SERIES, scale), rng=rng))
    for name, found in trends(series, scaled(PEER_SERIES, scale)).items():
        yield {"method": name, "case": "trend", **score(found)}
