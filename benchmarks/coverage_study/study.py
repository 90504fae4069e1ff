"""Simulate one model at one length, and score every method on the same series."""

import zlib
from functools import partial

import numpy as np
import statsmodels.api as sm
import xarray as xr
from arch.bootstrap import StationaryBootstrap, optimal_block_length
from statsmodels.tsa.stattools import acf

import snbs_accessor as snbs
from snbs_accessor import simulate

LENGTHS = (200, 500, 2000)
OTHER_LENGTHS = (30, 100, 10_000)
SERIES = 4000
BOOTSTRAP_SERIES = 400  # both bootstraps cost a thousand times the rest
ORACLE_SERIES = 10_000
LAGS = [1, 10]


def ours(series, **options):
    result = snbs.ci(series, **options)
    return result.low, result.high


def hac(series):
    ones = np.ones(series.shape[1])
    fits = (sm.OLS(x, ones).fit(cov_type="HAC", cov_kwds={"maxlags": 5}) for x in series)
    return np.transpose([fit.conf_int()[0] for fit in fits])


def arch_bootstrap(series):
    def interval(seed, x):
        block = max(optimal_block_length(x)["stationary"].item(), 1)
        return StationaryBootstrap(block, x, seed=seed).conf_int(np.mean, 500)[:, 0]

    return np.transpose([interval(seed, x) for seed, x in enumerate(series)])


def studentized_bootstrap(series):
    return np.transpose(
        [ours(x, method=snbs.Bootstrap(500, rng=seed)) for seed, x in enumerate(series)]
    )


FAST = {
    "calibrated": partial(ours, method="calibrated"),
    "snbs": ours,
    "snbs, equal-tailed": partial(ours, interval="equal-tailed"),
    "snbs, adaptive block": partial(ours, block_size="adaptive"),
    "jmp": partial(ours, method="jmp"),
    "zhww": partial(ours, method="zhww"),
    "shao": partial(ours, method="shao"),
    "statsmodels HAC": hac,
}
SLOW = {"bootstrap": studentized_bootstrap, "arch bootstrap": arch_bootstrap}
OTHER_LEVELS = {
    **{f"{level}%": {"confidence_level": level / 100} for level in (80, 90, 99)},
    "95%, equal-tailed": {"interval": "equal-tailed"},
    "95%, less": {"alternative": "less"},
    "95%, greater": {"alternative": "greater"},
}


def stream(name, n, seed):
    """A stream per setting, so that no result depends on which others were run."""
    return np.random.default_rng([seed, n, zlib.crc32(name.encode())])


def mean_and_scale(series):
    """Shao's interval is the mean plus or minus a known multiple of the recursive scale."""
    result = snbs.ci(series, method="shao")
    return result.estimate, (result.high - result.estimate) / 45.526086**0.5


def score(bounds, truth, oracle_widths=None):
    low, high = bounds
    # An undefined interval counts as a miss.
    record = {"series": len(low), "coverage": 100 * np.mean((low <= truth) & (truth <= high))}
    if oracle_widths is not None:
        record["width"] = np.nanmedian((high - low) / oracle_widths[: len(low)])
    return record


def mean_records(name, model, n, *, scale, seed, everything):
    rng, scale = stream(name, n, seed), scale * min(1, max(LENGTHS) / n)
    means, scales = mean_and_scale(model.sample(n, scaled(ORACLE_SERIES, scale), rng=rng))
    critical = np.nanquantile(np.abs(means - model.mean) / scales, 0.95)
    series = model.sample(n, scaled(SERIES, scale), rng=rng)
    widths = 2 * critical * mean_and_scale(series)[1]

    for method in FAST if everything else ("calibrated", "snbs", "statsmodels HAC"):
        yield {"method": method, **score(FAST[method](series), model.mean, widths)}
    if not everything:
        return
    for method, interval in SLOW.items():
        bounds = interval(series[: scaled(BOOTSTRAP_SERIES, scale)])
        yield {"method": method, **score(bounds, model.mean, widths)}
    for level, options in OTHER_LEVELS.items():
        for method in "calibrated", "snbs":
            bounds = ours(series, method=method, **options)
            yield {"method": method, "level": level, **score(bounds, model.mean)}


def acf_records(d, n, *, scale, seed):
    model = simulate.ARFIMA(d)
    series = model.sample(n, scaled(SERIES // 4, scale), rng=stream(f"acf {d}", n, seed))
    accessor = xr.DataArray(series, dims=["series", "time"]).snbs
    methods = {
        "snbs": "snbs",
        "shao": "shao",
        "bootstrap": snbs.Bootstrap(199, rng=seed),
        "mcelroy-jach": "mcelroy-jach",
        "mcelroy-jach, true mean": snbs.McElroyJach(mean=0),
    }
    bounds = {}
    for name, method in methods.items():
        result = accessor.acf(LAGS, method=method)
        bounds[name] = np.stack([result["low"], result["high"]], axis=-1)
    bartlett = [acf(x, nlags=max(LAGS), alpha=0.05, result_object=False)[1] for x in series]
    bounds["statsmodels"] = np.array(bartlett)[:, LAGS]

    truths = model.autocovariance(LAGS) / model.autocovariance(0)
    for name, found in bounds.items():
        for column, lag in enumerate(LAGS):
            yield {"method": name, "lag": lag, **score(found[:, column].T, truths[column])}


def scaled(count, scale):
    return max(round(count * scale), 20)
