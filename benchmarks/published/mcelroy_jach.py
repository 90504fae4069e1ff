"""McElroy and Jach (2012), Tables 2 and 3: 95% intervals for autocovariances of 1000 values."""

from functools import partial

import xarray as xr

import snbs_accessor as snbs
from snbs_accessor import simulate

from .adaptive import KINDS, adaptive_intervals
from .table import Cell, Table, covers

LAGS = (1, 5, 10, 15, 20)
SIZES = [2 * size for size in (211, 158, 119, 89, 67, 50, 38, 28, 21, 16)]


def acv(series, *, lag, **options):
    return xr.DataArray(series, dims=["series", "time"]).snbs.acv([lag], **options).isel(lag=0)


def known_mean(count, rng, df, d, *, taper):
    process = simulate.ARFIMA(d, df=df)
    series = process.sample(1000, count, rng=rng)
    method = snbs.McElroyJach(bandwidth=0.6, taper=taper, mean=0)
    for lag, truth in zip(LAGS, process.autocovariance(LAGS), strict=True):
        larger, smaller = adaptive_intervals(partial(acv, lag=lag, method=method), series, SIZES)
        for kind in KINDS:
            yield Cell(f"lag={lag} {kind}", covers(larger[kind], truth))
            yield Cell(f"lag={lag} {kind}", covers(smaller[kind], truth), "smaller block")


def with_sample_mean(count, rng, df, d):
    """Table 2, and part of it again as a user would run it, with the mean unknown."""
    yield from known_mean(count, rng, df, d, taper="bartlett")
    process = simulate.ARFIMA(d, df=df)
    series = process.sample(1000, count, rng=rng)
    for lag in (LAGS[0], LAGS[-1]):
        interval = acv(series, lag=lag, method="mcelroy-jach", block_size=SIZES)
        hits = covers(interval, process.autocovariance(lag))
        yield Cell(f"lag={lag} symmetric", hits, "sample mean")


TABLES = [
    Table("mj-2", ("df", "d"), with_sample_mean, 500),
    Table("mj-3", ("df", "d"), partial(known_mean, taper="trapezoid"), 500),
]
